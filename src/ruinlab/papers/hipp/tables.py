"""The numbers of Section 3."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ruinlab.papers.cells import Cell, Explanation
from ruinlab.papers.runs import Results

#: Two routes to the same exact value agree to this.
WITNESS_TOLERANCE = 1e-10


def cells(results: Results) -> Iterator[Cell]:
    case, schemes = results.one("example"), results.one("schemes").values
    values, surplus, limit = case.values, case.parameters["surplus"], case.parameters["ruin_limit"]
    constants, optimum = values["constants"], values["optimum"]["value"]
    best = {"best": optimum["value"], "best_error": optimum["error"]}

    for name in ("z1", "z2", "K", "A", "C"):
        yield _cell(name, constants[name])
    shifted = Explanation(
        "first-factor", constants["factor_witness"], WITNESS_TOLERANCE, constants["factor_replayed"]
    )
    yield _cell("gamma_0", constants["factor"], explanations=[shifted])

    yield _cell(f"V({surplus};1) short", constants["unconstrained"])
    yield _cell(f"V({surplus};1)", constants["unconstrained"])
    count = case.parameters["flat"]["stated"]
    yield _replayed(f"V({surplus};1) {count} barriers", values["flat"], "fewer-barriers")

    row = f"V({surplus};{limit})"
    yield _cell(f"{row} iteration method", schemes["iteration"]["value"], **best)
    yield _cell(f"{row} Bellman", schemes["bellman"]["value"], **best)
    yield _replayed(f"{row} barrier method", values["printed"], "barrier-value", **best)

    for found in values["lagrange"]:
        row = f"Lagrange L={found['multiplier']}"
        yield _cell(f"{row} alpha", found["ruin"])
        suspect = found["multiplier"] == results.tables["3"]["misprinted_multiplier"]
        misprint = Explanation("lagrange-value", found["followed"][0], WITNESS_TOLERANCE)
        yield _cell(f"{row} value", found["value"], explanations=[misprint] if suspect else [])


def _cell(row: str, value: float, **details: Any) -> Cell:
    return Cell("3", row, "value", value, **details)


def _replayed(row: str, found: dict[str, float], erratum: str, **details: Any) -> Cell:
    explanation = Explanation(
        erratum, found["witness"], WITNESS_TOLERANCE, found["replayed"], exact=True
    )
    return _cell(row, found["value"], explanations=[explanation], **details)
