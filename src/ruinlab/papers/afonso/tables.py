"""Tables 7.1 to 7.12: the same six layouts for each of the two examples."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ruinlab.papers.cells import Cell, Explanation
from ruinlab.papers.runs import Case, Results

#: The solver and the inversion in many digits agree to this, relative to the value.
WITNESS_TOLERANCE = 1e-9
#: Positions in each pair of values.
FROM_SURPLUS, FROM_BARRIER = 0, 1

Rows = dict[str, float]


def cells(results: Results) -> Iterator[Cell]:
    for table, select in results.tables.items():
        if select["layout"] == "barriers":
            yield from _barrier_cells(table, results.one("barriers", density=select["density"]))
            continue
        for case in results.all("starts", density=select["density"]):
            column = "({surplus:g},{level:g})".format(**case.parameters["start"])
            doubt = select.get("doubt", {})
            for row, value in LAYOUTS[select["layout"]](case).items():
                doubted = row in doubt.get("rows", ()) and column in doubt["columns"]
                explanations = [_explanation(doubt, case, row)] if doubted else []
                yield Cell(table, row, column, value, explanations=explanations)


def _barrier_cells(table: str, case: Case) -> Iterator[Cell]:
    columns = {
        "time": _first(1, 0, "b"),
        "amount": _first(1, 1, "b"),
        "dividends": _dividends(case, 1, "b"),
        "probability": "chi(b,b)",
    }
    rows = {f"b={row['level']:g}": row for row in case.values["listed"]}
    rows["b*"] = case.values["optimal"]
    yield Cell(table, "b*", "b", rows["b*"]["level"])
    for label, row in rows.items():
        for key, column in columns.items():
            yield Cell(table, label, column, row[key])


def _first(multiple: int, order: int, start: str) -> str:
    """The label of E[e^(−multiple·δT)·D^order]."""
    discount = {0: "", 1: f"exp(-dT_{start})"}.get(multiple, f"exp(-{multiple}dT_{start})")
    amount = {0: "", 1: f"D_{start}"}.get(order, f"D_{start}^{order}")
    return f"E[{discount}{amount}]"


def _dividends(case: Case, order: int, start: str, suffix: str = "") -> str:
    name = "V" if order == 1 else f"V_{order}"
    return f"{name}({start};b,{case.parameters['discount']:g}{suffix})"


def _first_dividend_rows(case: Case) -> Rows:
    values = case.values
    plain, discounted = ([pair[FROM_SURPLUS] for pair in row] for row in values["first"][:2])
    total, from_barrier = values["dividends"][1]
    return {
        _first(1, 1, "u"): discounted[1],
        _first(1, 0, "u"): discounted[0],
        _dividends(case, 1, "b"): from_barrier,
        "(2)x(3)": discounted[0] * from_barrier,
        _dividends(case, 1, "u"): total,
        **{_first(0, order, "u"): plain[order] for order in (1, 2, 3)},
        "Sd[D_u]": values["amount_sd"][FROM_SURPLUS],
        "Sk[D_u]": values["amount_skewness"][FROM_SURPLUS],
        "chi(u,b)": plain[0],
    }


def _early_rows(case: Case) -> Rows:
    pairs = zip(case.parameters["first_counts"], case.values["first_dividends"], strict=True)
    return {_dividends(case, 1, "u", f",{count}"): pair[FROM_SURPLUS] for count, pair in pairs}


def _count_rows(case: Case) -> Rows:
    values = case.values
    law = zip(case.parameters["counts"], values["count_law"], strict=True)
    pairs = {f"Pr[M={count}]": pair for count, pair in law}
    pairs |= {"E[M]": values["count_mean"], "Sd[M]": values["count_sd"]}
    pairs |= {"Sk[M]": values["count_skewness"]}
    return {row: pair[FROM_SURPLUS] for row, pair in pairs.items()}


def _moment_rows(case: Case, order: int) -> Rows:
    rows = {}
    for start, position in (("b", FROM_BARRIER), ("u", FROM_SURPLUS)):
        rows[_dividends(case, order, start)] = case.values["dividends"][order][position]
        for k in range(order + 1):
            rows[_first(order, k, start)] = case.values["first"][order][k][position]
    return rows


LAYOUTS: dict[str, Callable[[Case], Rows]] = {
    "first_dividend": _first_dividend_rows,
    "early_dividends": _early_rows,
    "count": _count_rows,
    "second_moment": lambda case: _moment_rows(case, 2),
    "third_moment": lambda case: _moment_rows(case, 3),
}


def _explanation(doubt: Mapping[str, Any], case: Case, row: str) -> Explanation:
    inverted = case.values["inversion"]
    chance, stopping = inverted["chance"], inverted["stopping"]
    witness = {
        **{_first(3, k, "u"): value for k, value in enumerate(inverted["first"])},
        _dividends(case, 3, "u"): inverted["dividends"],
        "Sk[D_u]": inverted["amount_skewness"],
        **_count_summary(chance, stopping),
    }[row]
    replayed = None
    if "decimals" in doubt:
        replayed = _count_summary(chance, round(stopping, doubt["decimals"]))[row]
    return Explanation(doubt["erratum"], witness, WITNESS_TOLERANCE * abs(witness), replayed)


def _count_summary(chance: float, stopping: float) -> Rows:
    """The mean and deviation of the modified geometric law, from χ(u, b) and ξ(b, b)."""
    deviation = math.sqrt(chance * (2 - stopping - chance))
    return {"E[M]": chance / stopping, "Sd[M]": deviation / stopping}
