"""What the report's section on one scenario shows. All of its text may be the user's."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from ruinlab.reporting.export import latex_table, latex_text, safe_csv
from ruinlab.reporting.listing import MAX_ROWS, Column, Listing
from ruinlab.reporting.numbers import error_text, typeset, with_error
from ruinlab.reporting.panels import inline_panels
from ruinlab.scenarios.result import Row, ScenarioResult


@dataclass(frozen=True)
class ScenarioSection:
    #: Its folder under results/scenarios, or None on a page that stands alone.
    name: str | None
    anchor: str
    result: ScenarioResult
    listing: Listing
    #: The text of each column that is the same in every row, and so is said only once.
    common: dict[str, str]
    csv: str
    latex: str
    panels: dict[str, list[Markup]]


def scenario_section(
    name: str | None, result: ScenarioResult, svgs: Mapping[str, str]
) -> ScenarioSection:
    """``svgs`` holds each of the result's figures, drawn, by name."""
    anchor = f"scenario-{name}" if name else "scenario"
    texts = {
        column: [_text(row, column) for row in result.rows]
        for column in result.columns
        if any(not _missing(row[column]) for row in result.rows)
    }
    common = {
        column: typeset(texts[column][0]) if column == "horizon" else texts[column][0]
        for column in ("horizon", "method")
        if len(set(texts.get(column, []))) == 1
    }
    words = {column for column in texts if any(isinstance(r[column], str) for r in result.rows)}
    columns = [
        _column(column, cells[:MAX_ROWS], numeric=column not in words)
        for column, cells in texts.items()
        if column not in common
    ]
    return ScenarioSection(
        name,
        anchor,
        result,
        Listing(columns, len(result.rows)),
        common,
        safe_csv(result.frame()),
        latex_table(
            [latex_text(column) for column in texts],
            [[latex_text(text) for text in row] for row in zip(*texts.values(), strict=True)],
        ),
        {key: inline_panels(svg, f"{anchor}--{key}") for key, svg in svgs.items()},
    )


def _column(name: str, texts: Sequence[str], numeric: bool) -> Column:
    heading = name.replace("_", " ")
    if numeric:
        return Column.of_numbers(heading, texts)
    return Column(heading, [t.replace("_", " ") for t in texts] if name == "quantity" else texts)


def _text(row: Row, column: str) -> str:
    value = row[column]
    if _missing(value):
        return ""
    if isinstance(value, str):
        return value
    if column == "value":
        return with_error(value, row["error"])
    return error_text(value) if column.endswith("error") else f"{value:.7g}"


def _missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))
