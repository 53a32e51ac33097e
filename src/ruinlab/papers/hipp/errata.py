"""The evidence for each erratum."""

from __future__ import annotations

from ruinlab.papers.cells import Evidence
from ruinlab.papers.hipp.lookup import at_multiplier
from ruinlab.papers.hipp.tables import WITNESS_TOLERANCE
from ruinlab.papers.runs import Results

#: A simulated figure agrees with an exact one within this many standard errors.
CONFIRMING_ERRORS = 4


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
    printed, optimum, searched = (case.values[key] for key in ("printed", "optimum", "searched"))
    limit, bound = case.parameters["ruin_limit"], optimum["upper_bound"]
    simulated = printed["simulated"]["ruin_probability"]
    margin, (attained, risked) = CONFIRMING_ERRORS * simulated["error"], optimum["followed"]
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
            "searched": searched["value"],
        },
        {
            "The paper's value exceeds the Lagrange bound.": printed["replayed"] > bound,
            "Our strategy, followed forward in time, keeps the limit and meets the bound.": (
                risked <= limit + WITNESS_TOLERANCE
                and abs(attained - bound) <= 10 * WITNESS_TOLERANCE
            ),
            "The exact ruin probability of the printed barriers exceeds the limit.": (
                not printed["admissible"]
            ),
            "Simulation agrees with that probability, and excludes the limit.": (
                abs(simulated["value"] - printed["ruin"]) <= margin < simulated["value"] - limit
            ),
            "The barriers that our search finds keep the limit.": searched["ruin"] <= limit,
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
                abs(implied - printed["ruin"]) <= WITNESS_TOLERANCE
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
    found = at_multiplier(results, results.figures["2"]["multiplier"])
    printed, corrected, followed = found["ruin_printed"], found["ruin_corrected"], found["followed"]
    return Evidence(
        {"multiplier": found["multiplier"], "printed": printed, "corrected": corrected},
        {
            "Following the strategy forward confirms the corrected recursion only.": (
                abs(corrected - followed[1]) <= WITNESS_TOLERANCE < abs(printed - followed[1])
            )
        },
    )
