"""What the tables, figures and errata read from the runs alike."""

from __future__ import annotations

import math

import numpy as np

from ruinlab.papers.runs import Case, Results


def pair(surplus: float, level: float) -> str:
    return f"({surplus:g},{level:g})"


def deviation(case: Case) -> float:
    """The standard deviation of one path's dividends."""
    return case.values["simulated"]["error"] * math.sqrt(case.parameters["paths"]["simulator"])


def solved_dividends(results: Results, surplus: float, level: float) -> float:
    return results.one("dividends", surplus=surplus, level=level).values["solved"]["value"]


def converging_exact(results: Results) -> float:
    where = results.one("algorithms").parameters["converging"]
    return solved_dividends(results, where["surplus"], where["level"])


def converging_errors(results: Results) -> dict[str, list[float]]:
    """For each kind of point set, the root mean square error at each number of points."""
    estimates = results.one("algorithms").values["converging"]["estimates"]
    exact = converging_exact(results)
    return {
        kind: np.sqrt(np.mean(np.subtract(found, exact) ** 2, axis=0)).tolist()
        for kind, found in estimates.items()
    }
