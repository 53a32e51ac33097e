"""The evidence for each erratum."""

from __future__ import annotations

import numpy as np

from ruinlab.papers.cardoso.tables import RUIN_TIMES, cells
from ruinlab.papers.cells import Cell, Evidence, Explanation
from ruinlab.papers.runs import Results


def evidence(results: Results) -> dict[str, Evidence]:
    every = list(cells(results))
    return {
        "other-limit": _other_limit(results),
        "one-step-early": _one_step_early(results, every),
        "tilde-sign": _tilde_sign(every),
        "not-a-bound": _not_a_bound(results, every),
        "lattice-error": _lattice_error(every),
    }


def _explained(every: list[Cell], erratum: str) -> list[tuple[Cell, Explanation]]:
    return [(cell, e) for cell in every for e in cell.explanations if e.erratum == erratum]


def _other_limit(results: Results) -> Evidence:
    case = results.one(RUIN_TIMES, confirm=True)
    where = {key: case.parameters[key] for key in ("model", "surplus", "level")}
    (other,) = (each for each in results.all(RUIN_TIMES, **where) if each is not case)
    time, paid, forward = case.values["t_q"], case.values["V_q"][0], case.values["forward"]
    return Evidence(
        {
            "time": time,
            "paid": paid,
            "other_time": other.values["t_q"],
            "other_paid": other.values["V_q"][0],
            "true_time": case.values["true_t_q"]["value"],
        },
        {
            "The paper's forward chain (6)–(8), run step by step, gives our pair.": bool(
                np.allclose([forward["t_q"], forward["V_q"]], [time, paid], rtol=0, atol=1e-7)
            )
        },
    )


def _one_step_early(results: Results, every: list[Cell]) -> Evidence:
    times = [cell.value for cell, _ in _explained(every, "one-step-early")]
    cases = [case for case in results.all(RUIN_TIMES) if case.values["t_q"] in times]
    ruin = [case.values["around"]["ruin"] for case in cases]
    limits = [case.parameters["ruin_limit"] for case in cases]
    brackets = (steps[-2] <= limit < steps[-1] for steps, limit in zip(ruin, limits, strict=True))
    return Evidence(
        {"ruin": ", ".join(f"{steps[-2]:.8f}" for steps in ruin)},
        {"In each case ψ is within the limit at our step, and past it at the next.": all(brackets)},
    )


def _tilde_sign(every: list[Cell]) -> Evidence:
    pairs = _explained(every, "tilde-sign")
    return Evidence(
        {"largest": max(cell.value - (slip.replayed or 0.0) for cell, slip in pairs)},
        {
            "The formula as printed equals the mean of V_d and V*.": all(
                abs(slip.witness - cell.value) <= slip.witness_tolerance for cell, slip in pairs
            )
        },
    )


def _not_a_bound(results: Results, every: list[Cell]) -> Evidence:
    found = results.one("lower-chain").values
    true, error = found["true"]["value"], found["true"]["error"]
    margins = [
        (cell.value - cell.best) * (1 if cell.rounding == "up" else -1) + cell.best_error
        for cell in every
        if cell.rounding != "nearest" and cell.best is not None and cell.best_error is not None
    ]
    return Evidence(
        {"bound": found["bound"], "true": true, "error": error, "count": len(margins)},
        {
            "With constant claims, the chain gives less than the true probability.": (
                found["bound"] < true - error
            ),
            "Each bound in the tables holds for the true value, to within its error.": (
                min(margins) >= 0
            ),
        },
    )


def _lattice_error(every: list[Cell]) -> Evidence:
    gaps = [
        abs(cell.value - cell.best)
        for cell in every
        if cell.row.startswith("V_d") and cell.best is not None
    ]
    return Evidence({"median": float(np.median(gaps)), "largest": max(gaps), "count": len(gaps)})
