"""The figures, and the evidence for each erratum."""

from __future__ import annotations

import numpy as np

from ruinlab.papers.cells import Evidence
from ruinlab.papers.misprints import misprint_evidence
from ruinlab.papers.runs import Case, Parameters, Results
from ruinlab.papers.yuen.tables import WITNESS_TOLERANCE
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


def evidence(results: Results) -> dict[str, Evidence]:
    formulas = results.one("formulas").values
    found = {name: misprint_evidence(**values) for name, values in formulas["misprints"].items()}
    errors = np.array(formulas["recursion_error"])
    found["unstable-recursion"] = Evidence(
        {"surplus": int((errors > 1).argmax())},
        {
            "The recursion starts out right": bool(errors[0] < WITNESS_TOLERANCE),
            "Its error later passes 1": bool(errors.max() > 1),
        },
    )
    found["zero-deficit"] = _zero_deficit(results.all("example", level=0))
    levels = [select["level"] for select in results.tables.values() if "rounded_start" in select]
    found["rounded-start"] = _rounded_start(
        [case for level in levels for case in results.all("example", level=level)]
    )
    return found


def _zero_deficit(cases: list[Case]) -> Evidence:
    def totals(name: str) -> np.ndarray:
        return np.array([np.sum(case.values["law"][name], axis=(1, 2, 3)) for case in cases])

    ruin = np.array([case.values["ruin"]["stable"][0] for case in cases])
    agrees = bool(np.abs(totals("recursion") - ruin).max() < WITNESS_TOLERANCE)
    return Evidence(
        {"total": float(totals("replayed").max())},
        {"Without the column y = 0, the tables sum to the probability of ruin": agrees},
    )


def _rounded_start(cases: list[Case]) -> Evidence:
    ruin = {
        name: np.array([case.values["ruin"][name] for case in cases])
        for name in ("recursion", "stable", "replayed")
    }
    agrees = bool(np.abs(ruin["recursion"] - ruin["stable"]).max() < WITNESS_TOLERANCE)
    return Evidence(
        {"offset": float(np.abs(ruin["replayed"] - ruin["stable"])[:, -1].max())},
        {"From unrounded values, the recursion agrees with the stable solver": agrees},
    )
