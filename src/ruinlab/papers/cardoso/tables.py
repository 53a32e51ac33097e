"""Tables 1–10 and 12–17, cell by cell."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ruinlab.papers.cardoso import slips
from ruinlab.papers.cardoso.lookup import find_case, in_continuous_time, on_lattice
from ruinlab.papers.cells import Cell, Explanation, Rounding
from ruinlab.papers.runs import Case, Parameters, Results

RUIN_TIMES = "ruin-times"


def cells(results: Results) -> Iterator[Cell]:
    for table, select in results.tables.items():
        of_pair = _ruin_time_cells if "columns" in select else _horizon_cells
        for surplus, level in select["pairs"]:
            yield from of_pair(results, table, select, surplus, level)


def _horizon_cells(
    results: Results, table: str, select: Parameters, surplus: float, level: float
) -> Iterator[Cell]:
    model = select["model"]
    for symbol in select["symbols"]:
        row, rounding = f"{symbol}({surplus},{level})", _rounding(symbol)
        if symbol == "V_exact":
            exact, _ = in_continuous_time(results, symbol, model, surplus, level, math.inf)
            yield Cell(
                table, row, "t=inf", exact, explanations=slips.rounded_twice(exact, rounding)
            )
            continue
        values = dict(zip(*on_lattice(results, symbol, model, surplus, level), strict=True))
        endless = [math.inf] if symbol == "V_d" and "V_exact" in select["symbols"] else []
        for t in [*select["horizons"], *endless]:
            explanations = slips.rounded_twice(values[t], rounding)
            if symbol == "V_tilde":
                paid = dict(zip(*on_lattice(results, "V_d", model, surplus, level), strict=True))
                step = find_case(results, "V_d", model, level).values
                explanations.insert(0, slips.tilde_sign(paid[t], step["f0"], step["v"]))
            best, error = in_continuous_time(results, symbol, model, surplus, level, t)
            yield Cell(
                table,
                row,
                f"t={t}",
                float(values[t]),
                rounding,
                explanations=explanations,
                best=best,
                best_error=error,
            )


def _rounding(symbol: str) -> Rounding:
    return "up" if symbol.endswith("upper") else "down" if symbol.endswith("lower") else "nearest"


def _ruin_time_cells(
    results: Results, table: str, select: Parameters, surplus: float, level: float
) -> Iterator[Cell]:
    for column, wanted in select["columns"].items():
        where = {"model": wanted["model"], "surplus": surplus, "level": level}
        case = results.one(RUIN_TIMES, ruin_limit=wanted["ruin_limit"], **where)
        discount = wanted.get("discount", wanted["model"]["discount"])
        index = case.parameters["discounts"].index(discount)
        for symbol in wanted["symbols"]:
            value, best = _read(case, symbol, index), case.values[f"true_{symbol}"]
            best = best if symbol == "t_q" else best[index]
            explanations = slips.early_step(case, symbol, index)
            if "forward" in case.values:
                witness = case.values["forward"][symbol]
                explanations += [
                    Explanation("other-limit", witness, 1e-7, _read(other, symbol, index))
                    for other in results.all(RUIN_TIMES, **where)
                    if other is not case
                ]
                # Should the replay miss by more than a unit, the second method still stands.
                explanations.append(Explanation("other-limit", witness, 1e-7))
            yield Cell(
                table,
                f"{symbol}({surplus},{level})",
                column,
                value,
                explanations=explanations + slips.rounded_twice(value, "nearest"),
                best=best["value"],
                best_error=best["error"],
            )


def _read(case: Case, symbol: str, discount_index: int) -> float:
    return case.values["t_q"] if symbol == "t_q" else case.values["V_q"][discount_index]
