"""Finding one of the paper's symbols among the computed runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ruinlab.numerics.estimate import Array
from ruinlab.papers.runs import Case, Results

#: The symbols for V − u − φ, in Models I and II.
NET_VALUES = ("L_d", "M_d")


def find_case(results: Results, holding: str, model: Mapping[str, Any], level: float) -> Case:
    """The case of any run that has this model and level, and a value named ``holding``."""
    for run in results.runs:
        for case in results.all(run, model=model, level=level):
            if holding in case.values:
                return case
    raise LookupError(f"no run gives {holding} at level {level} for {model}; add a case")


def on_lattice(
    results: Results, symbol: str, model: Mapping[str, Any], surplus: float, level: float
) -> tuple[Array, Array]:
    """The times, and the symbol's value at each."""
    if symbol in NET_VALUES:
        times, paid = on_lattice(results, "V_d", model, surplus, level)
        return times, paid - surplus - on_lattice(results, "phi_d", model, surplus, level)[1]
    case = find_case(results, symbol, model, level)
    row = case.parameters["surplus"].index(surplus)
    return np.array(case.values["times"]), np.array(case.values[symbol][row])


def in_continuous_time(
    results: Results, symbol: str, model: Mapping[str, Any], surplus: float, level: float, t: float
) -> tuple[float, float]:
    """The true value that the symbol stands for, and its error."""
    if symbol in NET_VALUES:
        paid, cost = (
            in_continuous_time(results, s, model, surplus, level, t) for s in ("V", "phi")
        )
        return paid[0] - surplus - cost[0], paid[1] + cost[1]
    name = {"V": "dividends", "psi": "ruin_probability", "phi": "deficit"}[symbol.split("_")[0]]
    case = find_case(results, name, model, level)
    row, column = case.parameters["surplus"].index(surplus), case.values["times"].index(t)
    return case.values[name]["value"][row][column], case.values[name]["error"][row][column]
