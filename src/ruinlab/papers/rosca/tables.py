"""Tables 1 to 3, each simulated figure with the range in which a correct simulation lands."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ruinlab.numerics import special
from ruinlab.papers.cells import Cell, Explanation, Sampling
from ruinlab.papers.rosca.lookup import deviation, pair, solved_dividends
from ruinlab.papers.runs import Results

#: A correct simulation falls outside its range once in a thousand times.
TAIL = 0.0005
STANDARD_ERRORS = 3.3
#: Our own simulation confirms the solver within this many of its standard errors.
CONFIRMING_ERRORS = 4


def cells(results: Results) -> Iterator[Cell]:
    yield from _survival(results)
    yield from _dividends(results)
    yield from _algorithms(results)


def _survival(results: Results) -> Iterator[Cell]:
    case, paths = results.one("survival"), results.tables["1"]["paths"]
    solved, simulated = case.values["solved"], case.values["simulated"]
    for k, surplus in enumerate(case.parameters["surplus"]):
        row, ruin = pair(surplus, case.parameters["level"]), solved["value"][k][0]
        sampling = _normal_range(1 - ruin, math.sqrt(ruin * (1 - ruin)), paths)
        yield Cell("1", row, "survival", 1 - ruin, sampling=sampling)
        for count, found in zip(case.parameters["paths"], simulated, strict=True):
            error = abs(found["value"][k] - ruin)
            yield Cell("1", row, f"error N={count}", error, sampling=_error_range(ruin, count))


def _dividends(results: Results) -> Iterator[Cell]:
    for case in results.all("dividends"):
        value, simulated = case.values["solved"]["value"], case.values["simulated"]
        witness = simulated["value"], CONFIRMING_ERRORS * simulated["error"]
        yield Cell(
            "2",
            pair(case.parameters["surplus"], case.parameters["level"]),
            "dividends",
            value,
            sampling=_normal_range(value, deviation(case), results.tables["2"]["paths"]),
            explanations=[Explanation("dividends-too-low", *witness)],
        )


def _algorithms(results: Results) -> Iterator[Cell]:
    case = results.one("algorithms")
    counts = case.parameters["described"]["counts"]
    for start in case.values["described"]:
        exact = solved_dividends(results, start["surplus"], start["level"])
        for found in start["found"]:
            column = f"algorithm{found['algorithm']} {found['points']}"
            for count, estimate in zip(counts, found["estimates"], strict=True):
                row = f"{pair(start['surplus'], start['level'])} N={count}"
                yield Cell("3", row, column, abs(estimate - exact), obstacle="errors-too-small")


def _normal_range(mean: float, spread: float, paths: int) -> Sampling:
    margin = STANDARD_ERRORS * spread / math.sqrt(paths)
    test = f"within {STANDARD_ERRORS} standard errors of the solver's value, at {paths:,} paths"
    return Sampling(mean - margin, mean + margin, test)


def _error_range(ruin: float, paths: int) -> Sampling:
    """Few paths are ruined, so the normal law will not do for the error of their share."""
    below = special.bdtr(np.arange(paths + 1), paths, ruin)
    shares = np.searchsorted(below, [TAIL, 1 - TAIL]) / paths
    test = f"an error inside the central {1 - 2 * TAIL:.1%} of the binomial law of {paths:,} paths"
    return Sampling(0.0, float(np.abs(shares - ruin).max()), test)
