"""Figures 1 and 2, two paths up to their first fall, and our curves of the ruin probability."""

from __future__ import annotations

import numpy as np

from ruinlab.papers.runs import Case, Parameters, Results
from ruinlab.plots import Figure, Mark, Panel, Series


def figures(results: Results) -> dict[str, Figure]:
    return {
        name: _sketch(results.one("sketches"), select["path"])
        if "path" in select
        else _ruin_curves(results, select)
        for name, select in results.figures.items()
    }


def _sketch(case: Case, name: str) -> Figure:
    start, path = case.parameters["surplus"], case.values[name]
    before, after, end = path["before"], path["after"], len(path["after"])
    # Premium and dividend move the surplus during a period, and the claim at its end.
    times = [0, *np.repeat(np.arange(1, end + 1), 2)]
    heights = [start, *np.column_stack([before, after]).ravel()]
    series = [
        Series(times, heights, "surplus"),
        Series([0, end + 2], [start, start], "start u", "dashed", "grey"),
        Series([0, end + 2], [0, 0], "ruin below 0", "dotted", "grey"),
    ]
    marks = [Mark(end, before[-1], "u + z"), Mark(end, after[-1], "u − y")]
    return Figure([Panel("period t", "U(t)", series, marks=marks)])


def _ruin_curves(results: Results, select: Parameters) -> Figure:
    def curves(cases: list[Case], symbol: str, key: str, top: int) -> list[Series]:
        return [
            Series(
                np.arange(top + 1),
                np.array(case.values["ruin"]["stable"])[: top + 1, state],
                "" if state else f"{symbol} = {case.parameters[key]:g}",
                "dashed" if state else "line",
                colour,
            )
            for colour, case in enumerate(cases)
            for state in range(2)
        ]

    level, alpha = select["level"], select["alpha"]
    by_alpha = curves(results.all("example", level=level), "α", "alpha", select["far"])
    by_level = curves(results.all("example", alpha=alpha), "x", "level", select["near"])
    return Figure(
        [
            Panel("surplus u", "ψ(u)", by_alpha, f"Threshold x = {level}", log_y=True),
            Panel("surplus u", "ψ(u)", by_level, f"α = {alpha:g}"),
        ]
    )
