"""Reading a paper's printed values, from a CSV file as an editor or a spreadsheet saves it."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ruinlab.claims.files.options import DELIMITERS, Options
from ruinlab.claims.files.sheets import Sheet, read_sheets
from ruinlab.errors import InputError

PUBLISHED_COLUMNS = ["table", "row", "column", "published"]

#: A line's number, its cell's table, row and column, and the printed text.
Line = tuple[int, tuple[str, ...], str]


def read_published(path: Path) -> list[Line]:
    # Labels hold commas and semicolons, so only the header can show which is the delimiter.
    for delimiter in DELIMITERS.values():
        sheet = read_sheets(path, Options(delimiter=delimiter))[0]
        if sheet.delimiter is None:
            raise InputError("a workbook does not keep the printed digits; save it as CSV")
        if header := _header(sheet):
            return list(_lines(sheet, *header))
    raise InputError(f"no line names the columns {','.join(PUBLISHED_COLUMNS)}")


def _header(sheet: Sheet) -> tuple[int, list[str]] | None:
    try:
        for number, cells in sheet.rows():
            names = [str(cell).strip().casefold() for cell in cells]
            if set(PUBLISHED_COLUMNS) <= set(names):
                return number, names
    except InputError:  # Quotation marks make no sense with the wrong delimiter.
        pass
    return None


def _lines(sheet: Sheet, header: int, names: list[str]) -> Iterator[Line]:
    places = [names.index(name) for name in PUBLISHED_COLUMNS]
    for number, cells in sheet.rows():
        if number <= header:
            continue
        fields = [str(cell).strip() for cell in cells]
        if len(fields) <= max(places) or any(fields[len(names) :]):
            raise InputError(
                f"line {number} has {len(fields)} fields, not {len(names)}; "
                "quote a label with a comma"
            )
        *where, text = (fields[place] for place in places)
        yield number, tuple(where), text
