"""What can be said of the far future and of a very large surplus, without solving."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ruinlab.models.classical.process import Process
from ruinlab.numerics.elements import gauss, spread
from ruinlab.numerics.estimate import Array

#: No mesh reaches past this many typical claims.
HIGHEST_TOP = 1e24


def ruin_is_certain(process: Process) -> bool:
    """Whether ruin is certain under a logarithmic barrier with a growth above 0.

    It is if its rate, e^(−R·barrier) = t^(−R), is not summable, that is if R ≤ 1. Without
    interest, R is the adjustment coefficient. With it, R is the decay rate of the claims' tail.
    """
    transform = process.claims.tail_transform(-1.0) if process.claims.decay_rate > 1 else math.inf
    if process.interest:
        return process.claims.decay_rate <= 1
    return process.claim_rate * transform >= process.premium


class LateRuin:
    """Bounds the probability of ruin from claims that strike the barrier above a given height.

    Lundberg's inequality with a local adjustment coefficient gives ψ(x) ≤ e^(K − rx), where K is
    the integral up to r of the surplus whose income makes s the coefficient. Claims strike at the
    rate λ, and dt = e^b·db/growth. It is finite only where ruin is not certain.
    """

    def __init__(self, process: Process, growth: float) -> None:
        claims = process.claims
        span = min(claims.decay_rate - 1, 40 / claims.typical)
        shares = np.concatenate([np.geomspace(1e-6, 0.1, 40), np.linspace(0.12, 0.98, 44)])
        rates = np.append(np.linspace(0.1, 1, 10), 1 + span * shares)
        transforms = np.array([claims.tail_transform(-rate) for rate in rates])
        with np.errstate(over="ignore"):
            lacking = np.maximum(process.claim_rate * transforms - process.premium, 0.0)
            needed = (
                lacking / process.interest if process.interest else np.where(lacking, np.inf, 0)
            )
            exponents = np.cumsum(needed * np.diff(rates, prepend=0.0))
            strikes = process.claim_rate / growth * (1 + rates * transforms)
        self._decays = rates[rates > 1] - 1
        self._logs = (exponents + np.log(strikes))[rates > 1] - np.log(self._decays)

    def above(self, height: float) -> float:
        return math.exp(np.min(self._logs - self._decays * height, initial=0.0))

    def height_for(self, probability: float) -> float:
        return float(np.min((self._logs - math.log(probability)) / self._decays, initial=np.inf))


def settling_time(process: Process) -> float:
    """A time by which a surplus that is not yet ruined has long left 0 behind."""
    times = [1 / process.interest] if process.interest else []
    drift = process.premium - process.expected_claims
    if drift > 0:
        times.append(2 * process.claim_rate * process.claims.moment(2) / drift**2)
    return 1000 * max(min(times), 1 / process.claim_rate)


def escape_bounds(process: Process, heights: Array, with_deficit: bool) -> tuple[Array, Array]:
    """With interest: bounds on the probability of ever falling by ``heights``, and on the deficit.

    Such a fall needs the claims, discounted at the interest, to sum to more than the height.
    Either one of them exceeds height/n, or the others do it, which Chernoff's bound makes rare.
    """
    claims, count = process.claims, process.claim_rate / process.interest
    parts = 2.0 ** np.arange(2, 7)
    cuts = np.outer(heights, 1 / parts)
    with np.errstate(over="ignore"):
        many = (math.e * count * claims.limited_mean(cuts) / heights[:, None]) ** parts
    falls = np.minimum(count * _log_integral(claims.sf, cuts) + many, 1.0)
    if not with_deficit:
        return falls.min(axis=1), np.zeros(heights.size)
    deficits = count * _log_integral(claims.stop_loss, cuts) + falls * heights[:, None]
    return falls.min(axis=1), deficits.min(axis=1)


def _log_integral(function: Callable[[Array], Array], starts: Array) -> Array:
    """∫ function(y)/y dy from each start on, for a falling function."""
    distinct, position = np.unique(starts, return_inverse=True)
    edges = np.log(np.append(distinct, distinct[-1] * 1e10 ** np.arange(1, 8)))
    nodes, weights = gauss(6)
    parts = function(np.exp(spread(edges[:-1], edges[1:], nodes))) @ weights * np.diff(edges) / 2
    # What is left falls as a power of y, if it is not 0.
    ratio = min(parts[-1] / parts[-2], 1 - 1e-9) if parts[-2] > 0 else 0.0
    totals = np.cumsum(parts[::-1])[::-1] + parts[-1] * ratio / (1 - ratio)
    return totals[position].reshape(starts.shape)
