"""Figures 1 to 3: a sample path, and the density of the first dividend in each example."""

from __future__ import annotations

import numpy as np

from ruinlab.papers.runs import Case, Results
from ruinlab.plots import Figure, Mark, Panel, Series


def figures(results: Results) -> dict[str, Figure]:
    drawers = {"path": _path, "densities": _densities}
    return {
        name: drawers[select["shows"]](results.one("pictures", density=select["density"]))
        for name, select in results.figures.items()
    }


def _path(case: Case) -> Figure:
    level, path = case.parameters["path"]["level"], case.values["path"]
    times, surplus = np.array(path["times"]), np.array(path["surplus"])
    peaks, ends = np.flatnonzero(surplus > level), times[[0, -1]]

    def panel(title: str, name: str, heights: np.ndarray, line: str, peak: str, end: str) -> Panel:
        marks = [Mark(times[k], heights[k], f"{peak} {n}") for n, k in enumerate(peaks, start=1)]
        series = [
            Series(times, heights),
            Series(ends, [level, level], line, "dashed", "grey"),
            Series(ends, [0, 0], style="dotted", colour="grey"),
        ]
        return Panel("time t", name, series, title, [*marks, Mark(times[-1], heights[-1], end)])

    return Figure(
        [
            panel("Dual model", "U(t)", surplus, "barrier b", "dividend", "ruin"),
            panel("Classical model", "b − U(t)", level - surplus, "level b", "deficit", "absorbed"),
        ]
    )


def _densities(case: Case) -> Figure:
    curves = zip(case.parameters["surplus"], np.transpose(case.values["densities"]), strict=True)
    series = [Series(case.values["amounts"], curve, f"u = {u:g}") for u, curve in curves]
    return Figure([Panel("dividend x", f"g(u, {case.parameters['level']:g}; x)", series)])
