"""Where the header and the wanted columns stand in a sheet."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ruinlab.claims.files.amounts import is_amount
from ruinlab.claims.files.dates import is_date
from ruinlab.claims.files.sheets import NumberedRow, Sheet, is_blank
from ruinlab.errors import InputError, shown, suggestion

# A row with one of these is a claim that lacks a value, and must not be taken for the header.
_MISSING = re.compile(r"n\.?/?a\.?|nan|null|none|nil|unknown|pending|tb[acd]|-?inf|[-–?.]+|#\w.*")
_DATE_NAME = re.compile(r"^(?!.* to date)(.* )?(date|dato|datum|fecha|year)$")


@dataclass(frozen=True)
class Layout:
    """``header_row`` is 0 and ``names`` is empty in a sheet with no header."""

    header_row: int
    names: Sequence[str]
    body: Sequence[Sequence[object]]

    def find(self, key: str, wanted: str | int | None) -> int:
        """The index of the column that ``key`` asks for, or of the only one that could be meant."""
        width = max(len(self.names), *map(len, self.body))
        if wanted is None:
            return self._only(key)
        named = [index for index, name in enumerate(self.names) if _fold(name) == _fold(wanted)]
        if len(named) > 1:
            numbers = " and ".join(str(index + 1) for index in named)
            raise InputError(f"columns {numbers} are both {shown(wanted)}; give {key} as a number")
        if named:
            return named[0]
        if isinstance(wanted, int):
            if wanted > width:
                raise InputError(f"{key} cannot be {wanted}: there are only {width} column(s)")
            return wanted - 1
        if self.names:
            choices = [name[:40] for name in self.names[:30] if name]
            raise InputError(f"there is no {key} {shown(wanted)}; {suggestion(wanted, choices)}")
        if key == "column" and len(self._mostly(lambda cell: not is_blank(cell))) == 1:
            return self._only(key)
        raise InputError(f"no header names the {key} {shown(wanted)}; give its number, from 1")

    def describe(self, index: int) -> str:
        name = self.names[index] if index < len(self.names) else ""
        return shown(name) if name else str(index + 1)

    def _only(self, key: str) -> int:
        # A spreadsheet may export dates as counts of days, and then only the name tells.
        dated = [index for index, name in enumerate(self.names) if _DATE_NAME.search(_fold(name))]
        if key == "column":
            kind, found = "amounts", [i for i in self._mostly(is_amount) if i not in dated]
        else:
            kind, found = "dates", self._mostly(is_date) or dated
        if len(found) == 1:
            return found[0]
        if found:
            listed = ", ".join(map(self.describe, found[:30]))
            raise InputError(f"columns {listed} all hold {kind}; choose one with {key}")
        remedy = "" if key == "column" else ", or give the period as years, or give the rate itself"
        raise InputError(f"no column holds {kind}; name one with {key}{remedy}")

    def _mostly(self, test: Callable[[object], bool]) -> list[int]:
        """The columns in which at least half the filled cells pass ``test``."""
        found = []
        for index in range(max(map(len, self.body))):
            cells = [row[index] for row in self.body if index < len(row)]
            passed = [test(cell) for cell in cells if not is_blank(cell)]
            if passed and 2 * sum(passed) >= len(passed):
                found.append(index)
        return found


def layout_of(sheet: Sheet, column: str | int | None) -> Layout:
    if not sheet.head:
        raise InputError("it is empty, so there are no claims in it")
    header = _row_naming(sheet.head, column) or _likely_header(sheet.head)
    header_row, names = header or (0, [])
    body = [cells for number, cells in sheet.head if number > header_row]
    if not body:
        raise InputError("there are no claims in it")
    return Layout(header_row, [_name(cell) for cell in names], body)


def _row_naming(head: Sequence[NumberedRow], column: str | int | None) -> NumberedRow | None:
    """The last row before the amounts to hold the column's name: a title may hold it too."""
    if column is None or (isinstance(column, int) and column < 1000):  # a year may be a name
        return None
    header, index = None, 0
    for number, cells in head:
        folded = [_fold(cell) for cell in cells]
        if _fold(column) in folded:
            header, index = (number, cells), folded.index(_fold(column))
        elif header and index < len(cells) and is_amount(cells[index]):
            break
    return header


def _likely_header(head: Sequence[NumberedRow]) -> NumberedRow | None:
    """The fullest of the rows of words that stand above the first claim."""
    usual = sorted(_filled(cells) for _, cells in head)[len(head) // 2]
    above: list[NumberedRow] = []
    after_date = False
    for number, cells in head:
        if not any(map(_is_value, cells)):
            # Words after a row with a date but no amount show that all before them was a title.
            above = [*([] if after_date else above), (number, cells)]
            after_date = False
        elif any(map(is_date, cells)) and not any(map(is_amount, cells)):
            after_date = True
        elif 2 * _filled(cells) > usual:
            break
    if not above:
        return None
    fullest = max(above, key=lambda row: _filled(row[1]))
    return fullest if _filled(fullest[1]) > 1 else above[-1]


def _is_value(cell: object) -> bool:
    return is_amount(cell) or is_date(cell) or bool(_MISSING.fullmatch(_fold(cell)))


def _filled(cells: Sequence[object]) -> int:
    return sum(not is_blank(cell) for cell in cells)


def _name(cell: object) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").split())


def _fold(cell: object) -> str:
    return _name(cell).casefold().replace("_", " ")
