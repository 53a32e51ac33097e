"""Compared cells laid out again in the paper's rows and columns."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ruinlab.errors import InputError
from ruinlab.papers.config import Paper
from ruinlab.reporting.comparison import Compared
from ruinlab.reporting.digits import recomputed_text
from ruinlab.reporting.export import latex_table, latex_text, safe_csv
from ruinlab.reporting.labels import Label, label_of


@dataclass(frozen=True)
class Table:
    """A table may be ragged: ``cells``, by row and column, lacks what the paper leaves blank."""

    name: str
    rows: list[Label]
    columns: list[Label]
    cells: dict[tuple[str, str], Compared]

    def across(self, row: Label) -> list[Compared | None]:
        return [self.cells.get((row.key, column.key)) for column in self.columns]

    def expression(self, row: Label) -> str:
        """The TeX of the one printed expression that all of a row's cells evaluate, if any."""
        expressions = {each.cell.expression for each in self.across(row) if each}
        return expressions.pop() if len(expressions) == 1 else ""

    def blocks(self) -> list[list[Label]]:
        """The rows in groups that share their parameters, if all rows fall into such groups."""
        groups = [list(rows) for _, rows in itertools.groupby(self.rows, lambda row: row.block)]
        grouped = all(len(rows) > 1 and rows[0].block is not None for rows in groups)
        return groups if grouped else [self.rows]

    def to_csv(self) -> str:
        """The recomputed values at full precision."""
        import pandas as pd

        lines = [
            [row.key, *(each and each.cell.value for each in self.across(row))] for row in self.rows
        ]
        return safe_csv(pd.DataFrame(lines, columns=["row", *(c.key for c in self.columns)]))

    def to_latex(self) -> str:
        """The recomputed values at the printed digits."""
        lines = [
            [_latex(row), *(f"${recomputed_text(c)}$" if c else "" for c in self.across(row))]
            for row in self.rows
        ]
        return latex_table(["", *map(_latex, self.columns)], lines)


def tables_of(paper: Paper, comparison: Iterable[Compared]) -> list[Table]:
    """The paper's tables, in the order of its YAML file."""
    by_table: dict[str, list[Compared]] = {}
    for each in comparison:
        if each.paper == paper.name:
            by_table.setdefault(each.cell.table, []).append(each)
    if unmatched := sorted(by_table.keys() ^ paper.tables.keys()):
        raise InputError(
            f"the table '{unmatched[0]}' must be both under 'tables' in "
            f"config/papers/{paper.name}.yaml and among the paper's printed values"
        )
    tables = []
    for name, exhibit in paper.tables.items():
        cells = {_place(each, exhibit.places): each for each in by_table[name]}
        if len(cells) < len(by_table[name]):
            raise InputError(f"tables.{name}.places puts two of {paper.name}'s cells in one place")
        by_row: dict[str, list[str]] = {}
        for row, column in cells:
            by_row.setdefault(row, []).append(column)
        rows = [label_of(row, exhibit.labels) for row in by_row]
        columns = [label_of(column, exhibit.labels) for column in _merged(by_row.values())]
        tables.append(Table(name, rows, columns, cells))
    return tables


def _place(compared: Compared, places: Mapping[str, str]) -> tuple[str, str]:
    """The row and column in which the paper prints a cell, where they are not its keys."""
    cell = compared.cell
    moved = label_of(f"{cell.row} @ {cell.column}", places).markup
    if moved is None:
        return cell.row, cell.column
    row, _, column = moved.partition(" @ ")
    return row, column


def _merged(rows: Iterable[Sequence[str]]) -> list[str]:
    """One order of the columns that keeps the order within each row of a ragged table."""
    order: list[str] = []
    for columns in rows:
        place = len(order)
        for column in reversed(columns):
            if column in order:
                place = order.index(column)
            else:
                order.insert(place, column)
    return order


def _latex(label: Label) -> str:
    if label.markup is None:
        return latex_text(label.key)
    parts = label.markup.split("$")
    return "$".join(part if index % 2 else latex_text(part) for index, part in enumerate(parts))
