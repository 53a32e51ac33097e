"""The figures, and the evidence for each erratum."""

from __future__ import annotations

from typing import Any

import numpy as np

from ruinlab.papers.cells import Evidence
from ruinlab.papers.hipp.tables import AGREEMENT
from ruinlab.papers.runs import Results
from ruinlab.plots import Figure, Mark, Panel, Series

#: A simulated figure agrees with an exact one within this many standard errors.
STANDARD_ERRORS = 4


def figures(results: Results) -> dict[str, Figure]:
    return {"1": _barriers(results), "2": _schedule(results), "frontier": _frontier(results)}


def _barriers(results: Results) -> Figure:
    case, scheme = results.one("example"), results.one("schemes").values["bellman"]
    select, searched = results.figures["1"], case.values["searched"]
    limits = np.append(scheme["limits"], case.parameters["ruin_limit"])
    levels = np.append(scheme["barriers"], scheme["barriers"][-1])
    shown = limits >= select["least_limit"]
    barrier = Series(limits[shown], levels[shown], "M(α)", "steps", colour=0)

    ruin, count = np.array(case.values["no_dividend_ruin"]), select["barriers"]
    starts = [case.parameters["surplus"], *(level - 1 for level in searched["barriers"])]
    running = []
    for stage, level in enumerate(searched["barriers"][:count]):
        surplus, factor = np.arange(starts[stage], level + 2), searched["factors"][stage]
        label = f"aᵢ(s), i = 0, …, {count - 1}" if stage == 0 else ""
        running.append(Series(1 - factor + factor * ruin[surplus], surplus, label, colour=1))
    x_label = "allowed ruin probability α"
    return Figure(
        [
            Panel(x_label, "barrier M(α)", [barrier], "The barrier", log_x=True),
            Panel(x_label, "surplus s", [barrier, *running], "The running ruin probabilities"),
        ]
    )


def _schedule(results: Results) -> Figure:
    select = results.figures["2"]
    barriers = _at_multiplier(results, select["multiplier"])["barriers"]
    times = np.arange(1, select["periods"] + 1)
    curve = Series(times, np.array(barriers)[times], style="steps")
    return Figure([Panel("time t", "barrier M(t)", [curve])])


def _frontier(results: Results) -> Figure:
    case = results.one("example")
    values, surplus, limit = case.values, case.parameters["surplus"], case.parameters["ruin_limit"]
    printed, optimum = values["printed"], values["optimum"]["value"]["value"]
    ruin, value = (np.array(values["frontier"][key])[::-1] for key in ("ruin", "value"))
    near = np.abs(ruin - limit) <= results.figures["frontier"]["window"]
    claimed = Series([limit], [printed["replayed"]], "the paper's value", "points", colour=1)
    marks = [
        Mark(limit, printed["replayed"], f"paper: {printed['replayed']:.4f}"),
        Mark(limit, optimum, f"optimum: {optimum:.4f}"),
    ]
    truly = Series(
        [printed["ruin"]], [printed["value"]], "its barriers, in truth", "points", colour=2
    )
    labels = "ruin limit α", "company value"
    least, free = values["no_dividend_ruin"][surplus], values["constants"]["unconstrained"]
    whole = Series([least, *ruin[::2], 1], [0, *value[::2], free], colour=0)
    close = Series(ruin[near], value[near], "V(s, α)", colour=0)
    return Figure(
        [
            Panel(*labels, [whole], "The whole frontier"),
            Panel(*labels, [close, claimed, truly], "Near the paper's limit", marks),
        ]
    )


def evidence(results: Results) -> dict[str, Evidence]:
    case = results.one("example")
    constants, flat = case.values["constants"], case.values["flat"]
    return {
        "barrier-value": _barrier_value(results),
        "admissibility": _admissibility(results),
        "restricted-choice": _restricted_choice(results),
        "first-factor": Evidence({"surplus": case.parameters["surplus"]}),
        "fewer-barriers": Evidence(
            {**case.parameters["flat"], "shortfall": constants["unconstrained"] - flat["value"]}
        ),
        "lagrange-value": _lagrange_value(results),
        "ruin-recursion": _ruin_recursion(results),
    }


def _barrier_value(results: Results) -> Evidence:
    case = results.one("example")
    printed, optimum = case.values["printed"], case.values["optimum"]
    limit, bound = case.parameters["ruin_limit"], optimum["upper_bound"]
    simulated = printed["simulated"]["ruin_probability"]
    margin, (attained, risked) = STANDARD_ERRORS * simulated["error"], optimum["followed"]
    return Evidence(
        {
            "limit": limit,
            "replayed": printed["replayed"],
            "value": printed["value"],
            "ruin": printed["ruin"],
            "ruin_skipping": printed["ruin_skipping"],
            "simulated": simulated["value"],
            "simulated_error": simulated["error"],
            "paths": case.parameters["paths"],
            "multiplier": optimum["multiplier"],
            "bound": bound,
            "attained": attained,
            "weight": optimum["weights"][0],
            "searched": case.values["searched"]["value"],
        },
        {
            "The paper's value exceeds the Lagrange bound.": printed["replayed"] > bound,
            "Our strategy, followed forward in time, keeps the limit and meets the bound.": (
                risked <= limit + AGREEMENT and abs(attained - bound) <= 10 * AGREEMENT
            ),
            "The exact ruin probability of the printed barriers exceeds the limit.": (
                not printed["admissible"]
            ),
            "Simulation agrees with that probability, and excludes the limit.": (
                abs(simulated["value"] - printed["ruin"]) <= margin < simulated["value"] - limit
            ),
        },
    )


def _admissibility(results: Results) -> Evidence:
    case = results.one("example")
    printed = case.values["printed"]
    implied = 1 - (1 - case.parameters["ruin_limit"]) / printed["factor"]
    return Evidence(
        {"printed": printed["factor_printed"], "corrected": printed["factor"], "implied": implied},
        {
            "The printed recursion passes the barriers, and the corrected one fails them.": (
                printed["factor_printed"] <= 1 < printed["factor"]
            ),
            "The corrected recursion implies their exact ruin probability.": (
                abs(implied - printed["ruin"]) <= AGREEMENT
            ),
        },
    )


def _restricted_choice(results: Results) -> Evidence:
    case, optimum = results.one("schemes"), results.one("example").values["optimum"]
    full, restricted = case.values["full"], case.values["bellman"]["value"]
    return Evidence(
        {
            "restricted": restricted,
            "full": full,
            "points": case.parameters["points"],
            "paper_points": round(1 / case.parameters["step"]),
            "optimum": optimum["value"]["value"],
        },
        {
            "The full equation, on its coarser grid, lies between (22) and the bound.": (
                restricted < full <= optimum["upper_bound"]
            )
        },
    )


def _lagrange_value(results: Results) -> Evidence:
    low, high = sorted(results.one("example").values["lagrange"], key=lambda at: at["multiplier"])
    rise, run = low["value"] - high["value"], low["ruin"] - high["ruin"]
    return Evidence(
        {"low": low["multiplier"], "high": high["multiplier"], "rise": rise, "run": run},
        {
            "The slope between our two points lies between the multipliers.": (
                low["multiplier"] <= rise / run <= high["multiplier"]
            )
        },
    )


def _ruin_recursion(results: Results) -> Evidence:
    found = _at_multiplier(results, results.figures["2"]["multiplier"])
    printed, corrected, followed = found["ruin_printed"], found["ruin_corrected"], found["followed"]
    return Evidence(
        {"multiplier": found["multiplier"], "printed": printed, "corrected": corrected},
        {
            "Following the strategy forward confirms the corrected recursion only.": (
                abs(corrected - followed[1]) <= AGREEMENT < abs(printed - followed[1])
            )
        },
    )


def _at_multiplier(results: Results, multiplier: float) -> dict[str, Any]:
    solved = results.one("example").values["lagrange"]
    return next(found for found in solved if found["multiplier"] == multiplier)
