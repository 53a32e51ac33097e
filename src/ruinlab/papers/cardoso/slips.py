"""The paper's slips, replayed."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from ruinlab.papers.cells import ROUNDING_MODES, Explanation, Rounding
from ruinlab.papers.runs import Case

#: Our hypothesis: some figures were read at six decimals, of which the tables keep four.
SHOWN_DECIMALS = 6


def rounded_twice(value: float, rounding: Rounding) -> list[Explanation]:
    """Rounding to six decimals and then to four, where that differs from rounding once."""
    if not np.isfinite(value):
        return []
    shown = Decimal(f"{value:.{SHOWN_DECIMALS}f}")
    once, twice = (
        figure.quantize(Decimal("0.0001"), ROUNDING_MODES[rounding])
        for figure in (Decimal(value), shown)
    )
    if once == twice:
        return []
    return [Explanation("rounded-twice", float(shown), 1e-6, float(twice), exact=True)]


def tilde_sign(paid: float, f0: float, v: float) -> Explanation:
    """Ṽ is V_d with (f₀ + e^(hδ))/2 in place of f₀. The slip has v = e^(−hδ) there."""
    right, slipped = (paid * (f0 + factor) / (2 * f0) for factor in (1 / v, v))
    return Explanation("tilde-sign", right, 1e-10, slipped)


def early_step(case: Case, symbol: str, discount_index: int) -> list[Explanation]:
    """Stopping before the first step at which ψ_d, read at six decimals, shows the limit."""
    around, limit = case.values["around"], case.parameters["ruin_limit"]
    ruin = np.array(around["ruin"])
    right = int(np.sum(ruin <= limit)) - 1
    slipped = int(np.sum(np.round(ruin, SHOWN_DECIMALS) < limit)) - 1
    if slipped in (right, -1):
        return []
    figures = around["times"] if symbol == "t_q" else around["dividends"][discount_index]
    return [Explanation("one-step-early", figures[right], 1e-9, figures[slipped])]
