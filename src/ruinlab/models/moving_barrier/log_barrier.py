"""A logarithmic barrier. An infinite horizon becomes a late one, and an estimate of the rest."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ruinlab.models.classical.process import Process
from ruinlab.models.moving_barrier import flat_barrier, forever
from ruinlab.models.moving_barrier.dynamics import Dynamics, income, pace
from ruinlab.models.moving_barrier.problem import Problem
from ruinlab.models.moving_barrier.refinement import refine
from ruinlab.models.strategies import Barrier, LogBarrier
from ruinlab.numerics.estimate import Array

RUIN = "ruin_probability"


def ruin_is_certain(process: Process) -> bool:
    """Whether ruin is certain under a logarithmic barrier with a growth above 0.

    It is if its rate, e^(−R·barrier) = t^(−R), is not summable, that is if R ≤ 1. With interest,
    R is the decay rate of the claims' tail. Without, it is the adjustment coefficient.
    """
    if process.claims.decay_rate <= 1 or process.interest:
        return process.claims.decay_rate <= 1
    return process.claim_rate * process.claims.tail_transform(-1.0) >= process.premium


def solve(
    process: Process,
    barrier: LogBarrier,
    names: list[str],
    surplus: Array,
    horizons: Array,
    tolerance: float,
) -> tuple[Array, Array]:
    """Values and errors, with axes for the surplus, the ascending horizons and the quantity."""
    finite, certain = np.isfinite(horizons), ruin_is_certain(process)
    unknown = [] if finite.all() else [name for name in names if name != RUIN or not certain]
    undiscounted = [name for name in unknown if name == RUIN or not process.discount]
    if "dividends" in undiscounted and (process.restart or not certain):
        raise forever.infinite("dividends", "the company may go on for ever")
    if "deficit" in undiscounted and process.restart and certain:
        raise forever.infinite("deficit", "ruin recurs for ever")
    if certain and _stands(process, barrier, forever.LONGEST_LIFE / process.claim_rate):
        return flat_barrier.solve(
            process, Barrier(barrier.level), names, surplus, horizons, tolerance
        )

    future = _Future(process, barrier)
    end = 30 / process.discount if unknown != undiscounted else 0.0
    if undiscounted:
        end = max(end, future.quiet_time(forever.CUT_OFF * tolerance))
    # Three late times show how fast an undiscounted total settles.
    decades = [100.0, 10.0, 1.0] if undiscounted else [1.0] if unknown else []
    late = min(end, forever.MAX_CLAIMS / process.claim_rate) / np.array(decades)
    times = np.union1d(horizons[finite], late)
    values = np.ones((surplus.size, horizons.size, len(names)))
    errors = np.zeros(values.shape)
    if not times.size:
        return values, errors

    dynamics = Dynamics(process, barrier, float(surplus.max()), rises=True)
    if _stands(process, barrier, times[-1]):
        dynamics = Dynamics(process, Barrier(barrier.level), barrier.level)
    watched = [RUIN] if undiscounted and not process.restart and RUIN not in names else []
    problem = Problem(dynamics, names + watched, surplus, times)
    value, error = refine(problem, 0.9 * tolerance)
    asked, last = np.searchsorted(times, horizons[finite]), np.searchsorted(times, late)
    values[:, finite], errors[:, finite] = (
        value[:, asked, : len(names)],
        error[:, asked, : len(names)],
    )
    alive = np.ones(surplus.size)
    if undiscounted and not process.restart:
        column = problem.quantities.index(RUIN)
        alive = np.abs(1 - value[:, last[-1], column]) + error[:, last[-1], column]
    for name in unknown:
        k = names.index(name)
        values[:, -1, k], errors[:, -1, k] = value[:, last[-1], k], error[:, last[-1], k]
        if name in undiscounted:
            rest, doubt = future.rest(name, late[-1], value[:, last, k], errors[:, -1, k], alive)
            values[:, -1, k] += rest
            errors[:, -1, k] += doubt
            forever.require_settled(name, values[:, -1, k], errors[:, -1, k], problem.units[k])
        else:
            errors[:, -1, k] += future.discounted_bound(name, late[-1])
    return values, errors


def _stands(process: Process, barrier: LogBarrier, until: float) -> bool:
    return pace(barrier) * until <= 1e-15 * process.claims.typical


class _Future:
    """What may still come after a late time."""

    def __init__(self, process: Process, barrier: LogBarrier) -> None:
        self._process, self._barrier, self._pace = process, barrier, pace(barrier)
        self._certain = ruin_is_certain(process)

    def quiet_time(self, probability: float) -> float:
        """A time after which ruin has at most about this probability; it may be infinite."""
        if self._certain:
            return math.inf
        process, (logs, decays) = self._process, self._lundberg
        rise = np.min((logs - math.log(probability)) / decays) - self._barrier.level
        if rise > 0 and not self._pace:
            return math.inf
        risen = math.expm1(min(rise, 700)) / self._pace if rise > 0 else 0.0
        # The surplus must also have had the time to leave 0 behind.
        leaving = [1 / process.interest] if process.interest else []
        if (drift := process.premium - process.expected_claims) > 0:
            leaving.append(2 * process.claim_rate * process.claims.moment(2) / drift**2)
        return max(risen, 1000 * min(leaving), 1000 / process.claim_rate)

    def discounted_bound(self, name: str, time: float) -> float:
        process = self._process
        rate = (
            income(process, self._height(time) + 1)
            if name == "dividends"
            else process.expected_claims
        )
        return float(rate) / process.discount * math.exp(-process.discount * time)

    def rest(
        self, name: str, time: float, totals: Array, noise: Array, alive: Array
    ) -> tuple[Array, Array]:
        """What an undiscounted total gains after ``time``, and the error of that.

        ``totals`` are its values at time/100, time/10 and time, and ``alive`` bounds the
        probability of no ruin by then. Each decade is taken to gain a fixed share of the last.
        """
        process = self._process
        earlier, later = np.abs(np.diff(totals, axis=1)).T
        falling = (noise < later) & (later < earlier)
        rest = later**2 / np.where(falling, earlier - later, np.inf)
        doubt = np.where(falling, 2 * rest + noise, np.inf)
        # Gains that are lost in the noise show nothing, unless there is a reason for them to end:
        # every path has, or the barrier has long been rising away from ruin.
        if self._certain:
            return rest, np.where((later <= noise) & (alive < 1e-4), later + noise, doubt)
        if self._pace * time > 1e4:
            slack = 10 * max(1.0, self._barrier.growth / process.claim_rate)
            doubt = np.where(later <= noise, slack * later, doubt)
        logs, decays = self._lundberg
        bound = math.exp(np.min(logs - decays * self._height(time), initial=0.0))
        sizes = 1.0 if name == RUIN else 1 + process.claims.typical + np.abs(totals[:, -1])
        most = np.minimum(bound, alive) * sizes
        return np.minimum(rest, most), np.minimum(doubt, most + later)

    def _height(self, time: float) -> float:
        return self._barrier.level + math.log1p(self._pace * time)

    @cached_property
    def _lundberg(self) -> tuple[Array, Array]:
        """Pairs (L, κ): claims that strike a barrier above b ruin with probability ≤ e^(L − κb).

        Lundberg's inequality with a local adjustment coefficient gives ψ(x) ≤ e^(K − rx), where K
        is the integral, over s up to r, of the surplus whose income makes s the coefficient.
        Claims strike at the rate λ, and dt = e^b·db/growth, so κ = r − 1.
        """
        process, claims = self._process, self._process.claims
        span = min(claims.decay_rate - 1, 40 / claims.typical)
        decays = span * np.append(np.geomspace(1e-6, 0.1, 40), np.linspace(0.12, 0.98, 44))
        rates = np.append(np.linspace(0.1, 1, 10), 1 + decays)
        transforms = np.array([claims.tail_transform(-rate) for rate in rates])
        with np.errstate(over="ignore"):
            lacking = np.maximum(process.claim_rate * transforms - process.premium, 0.0)
            needed = (
                lacking / process.interest if process.interest else np.where(lacking, np.inf, 0)
            )
            exponents = np.cumsum(needed * np.diff(rates, prepend=0.0))
            strikes = process.claim_rate / self._barrier.growth * (1 + rates * transforms)
        return (exponents + np.log(strikes))[-decays.size :] - np.log(decays), decays
