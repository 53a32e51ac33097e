"""Read a claims file. No row is dropped or counted in silence."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ruinlab.claims.files.amounts import is_amount, parse_amounts
from ruinlab.claims.files.dates import Period, period_of
from ruinlab.claims.files.layout import Layout, layout_of
from ruinlab.claims.files.options import FAULTS, Options
from ruinlab.claims.files.sheets import Sheet, is_blank, read_sheets
from ruinlab.claims.files.totals import has_total_label, hints_at_total, unlabelled_totals
from ruinlab.errors import InputError, shown
from ruinlab.numerics.estimate import Array

MAX_ROWS = 3_000_000

_DESCRIPTIONS = {
    "blank": "no amount",
    "text": "an amount that is not a number",
    "totals": "what seems to be a total",
    "negative": "a negative amount",
    "below_threshold": "an amount below the threshold",
}


@dataclass(frozen=True)
class ClaimsFile:
    """``origin`` says where the amounts stood, and ``skipped`` which rows were left out."""

    amounts: Array
    origin: str
    skipped: Sequence[str]
    period: Period | None


@dataclass
class _Cells:
    """What is kept of each row below the header."""

    rows: array[int] = field(default_factory=lambda: array("l"))
    amounts: list[object] = field(default_factory=list)
    dates: list[object] = field(default_factory=list)
    labelled_total: list[bool] = field(default_factory=list)
    hinted_total: list[bool] = field(default_factory=list)


def read_claims(path: Path, options: Options, *, dated: bool = False) -> ClaimsFile:
    """The amounts in ``path`` and, if ``dated``, the period that their dates cover."""
    sheet, layout, column = _locate(read_sheets(path, options), options)
    date_column = layout.find("date_column", options.date_column) if dated else None
    if date_column == column:
        raise InputError("column and date_column are the same column; change one")
    cells = _collect(sheet, layout, column, date_column)
    amounts = parse_amounts(cells.amounts, cells.rows, options.decimal, sheet.delimiter == ",")
    kept, skipped = _screen(cells, amounts, options)
    if not np.any(amounts[kept] > 0):
        raise InputError(f"column {layout.describe(column)} holds no amount above 0")
    rows = [cells.rows[index] for index in kept]
    period = None
    if dated:
        period = period_of([cells.dates[index] for index in kept], rows, options.date_order)
    origin = f"column {layout.describe(column)}, rows {rows[0]} to {rows[-1]}"
    if sheet.name:
        origin = f"sheet {shown(sheet.name)}, {origin}"
    return ClaimsFile(amounts[kept], origin, skipped, period)


def _locate(sheets: Sequence[Sheet], options: Options) -> tuple[Sheet, Layout, int]:
    """The one sheet that has the column of amounts."""
    found, refusals = [], []
    for sheet in sorted(sheets, key=lambda sheet: -len(sheet.head)):
        try:
            layout = layout_of(sheet, options.column)
            found.append((sheet, layout, layout.find("column", options.column)))
        except InputError as refusal:
            refusals.append(refusal)
    if len(found) > 1:
        names = ", ".join(shown(sheet.name) for sheet, _, _ in found)
        raise InputError(f"sheets {names} all hold amounts; choose one with sheet")
    if not found:
        raise refusals[0] if refusals else InputError("there are no claims in it")
    return found[0]


def _collect(sheet: Sheet, layout: Layout, column: int, date_column: int | None) -> _Cells:
    cells = _Cells()
    lengths = sorted(map(len, layout.body))
    width = len(layout.names) or lengths[len(lengths) // 2]
    # Past the last named column, a label may belong to a summary that stands beside the claims.
    named = max((index + 1 for index, name in enumerate(layout.names) if name), default=width)
    for number, row in sheet.rows():
        if number <= layout.header_row:
            continue
        # An amount such as 1,200.50 may push nothing but an empty cell past the last column.
        overlong = sheet.delimiter == "," and len(row) > max(width, lengths[0])
        split = overlong and _is_split(row[column : column + 2])
        if len(row) > width and (split or not all(map(is_blank, row[width:]))):
            raise InputError(
                f"row {number} has {len(row)} cells for {width} column(s); put quotation marks "
                "round a value that holds the delimiter, or set delimiter"
            )
        if len(cells.rows) == MAX_ROWS:
            raise InputError(f"it has more than the limit of {MAX_ROWS:,} rows")
        cells.rows.append(number)
        cells.amounts.append(row[column] if column < len(row) else "")
        cells.labelled_total.append(has_total_label(row[: max(named, column + 1)]))
        cells.hinted_total.append(hints_at_total(row))
        if date_column is not None:
            cells.dates.append(row[date_column] if date_column < len(row) else "")
    return cells


def _is_split(neighbours: Sequence[object]) -> bool:
    """Whether two cells, joined by a comma, are one amount."""
    return all(map(is_amount, [*neighbours[1:], ",".join(map(str, neighbours))]))


def _screen(cells: _Cells, amounts: Array, options: Options) -> tuple[Array, list[str]]:
    """The indices of the claims, and a sentence for each kind of row that ``skip`` left out."""
    unread = np.isnan(amounts)
    totals = np.zeros(amounts.size, dtype=bool)
    if not options.keep_totals:
        totals = np.array(cells.labelled_total)
        others = ~totals & ~unread
        totals[others] = unlabelled_totals(amounts[others], np.array(cells.hinted_total)[others])
    faults = {
        "blank": np.array([is_blank(cell) for cell in cells.amounts]) & ~totals,
        "text": unread & ~totals,
        "totals": totals,
        "negative": amounts < 0,
        "below_threshold": amounts < (options.threshold or 0),
    }
    kept, skipped = np.ones(amounts.size, dtype=bool), []
    for kind in FAULTS:
        found = np.flatnonzero(faults[kind] & kept)
        if found.size == 0:
            continue
        rows = _listed([cells.rows[index] for index in found[:5]], found.size)
        if kind not in options.skip:
            raise InputError(_refusal(kind, rows, cells.amounts[found[0]], options))
        kept[found] = False
        skipped.append(f"left out {rows}, with {_DESCRIPTIONS[kind]}")
    return np.flatnonzero(kept), skipped


def _refusal(kind: str, rows: str, cell: object, options: Options) -> str:
    example = "" if kind == "blank" else f" ({shown(cell if is_amount(cell) else str(cell))})"
    remedy = (
        f"mend the file, or leave such rows out with skip: [{', '.join([*options.skip, kind])}]"
    )
    if kind == "totals":
        remedy += ", or count them as claims with keep_totals: true"
    verb = "have" if rows.startswith("rows") else "has"
    return f"{rows} {verb} {_DESCRIPTIONS[kind]}{example}; {remedy}"


def _listed(first: Sequence[int], count: int) -> str:
    if count == 1:
        return f"row {first[0]}"
    more = f" and {count - len(first):,} more" if count > len(first) else ""
    return "rows " + ", ".join(map(str, first)) + more
