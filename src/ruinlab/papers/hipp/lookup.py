"""Finding a result that both a figure and an erratum need."""

from __future__ import annotations

from typing import Any

from ruinlab.papers.runs import Results


def at_multiplier(results: Results, multiplier: float) -> dict[str, Any]:
    solved = results.one("example").values["lagrange"]
    return next(found for found in solved if found["multiplier"] == multiplier)
