"""The figures, and the evidence for each erratum."""

from __future__ import annotations

import math

import numpy as np

from ruinlab.papers.afonso.tables import FROM_BARRIER, FROM_SURPLUS, WITNESS_TOLERANCE
from ruinlab.papers.cells import Evidence
from ruinlab.papers.misprints import misprint_evidence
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


def evidence(results: Results) -> dict[str, Evidence]:
    found = {
        name: misprint_evidence(**values) for name, values in results.one("formulas").values.items()
    }
    # The errors are largest where the surplus lies furthest below the barrier.
    worst = {
        select["doubt"]["erratum"]: max(
            results.all("starts", density=select["density"]), key=_depth
        )
        for select in results.tables.values()
        if "doubt" in select
    }
    found["cancellation"] = _cancellation(worst["cancellation"])
    found["rounded-xi"] = _rounded_xi(worst["rounded-xi"])
    return found


def _depth(case: Case) -> float:
    return case.parameters["start"]["level"] - case.parameters["start"]["surplus"]


def _cancellation(case: Case) -> Evidence:
    inverted, moments = case.values["inversion"], case.values["dividends"]
    right = moments[3][FROM_SURPLUS]
    agrees = math.isclose(inverted["dividends"], right, rel_tol=WITNESS_TOLERANCE)
    return Evidence(
        {
            "growth": inverted["growth"],
            "magnification": inverted["magnification"],
            # In (4.7), φ₁ is multiplied by 3·V₂(b; b).
            "shift": 1e-10 * inverted["magnification"] * 3 * moments[2][FROM_BARRIER],
            "digits": case.parameters["digits"],
            "right": right,
        },
        {"The paper's route, with ample digits, agrees with our solver": agrees},
    )


def _rounded_xi(case: Case) -> Evidence:
    stopping = case.values["no_dividend"][FROM_BARRIER]
    agrees = math.isclose(case.values["inversion"]["stopping"], stopping, rel_tol=WITNESS_TOLERANCE)
    return Evidence(
        {"xi": stopping, "mean": case.values["count_mean"][FROM_SURPLUS]},
        {"The paper's route, with ample digits, gives the same ξ(b, b)": agrees},
    )
