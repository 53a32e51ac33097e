"""A logarithmic barrier. An infinite horizon becomes a late one, and an estimate of the rest."""

from __future__ import annotations

import numpy as np

from ruinlab.models.classical.process import Process
from ruinlab.models.moving_barrier import flat_barrier, forever
from ruinlab.models.moving_barrier.dynamics import Dynamics, pace
from ruinlab.models.moving_barrier.far_future import FarFuture
from ruinlab.models.moving_barrier.problem import Problem
from ruinlab.models.moving_barrier.refinement import refine
from ruinlab.models.strategies import Barrier, LogBarrier
from ruinlab.numerics.estimate import Array

RUIN = "ruin_probability"


def solve(
    process: Process,
    barrier: LogBarrier,
    names: list[str],
    surplus: Array,
    horizons: Array,
    tolerance: float,
) -> tuple[Array, Array]:
    """Values and errors, with axes for the surplus, the ascending horizons and the quantity."""
    future = FarFuture(process, barrier)
    finite, certain = np.isfinite(horizons), future.certain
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

    # After 30 times 1/discount, all but 1e-13 of a present value has been paid.
    latest = forever.MAX_CLAIMS / process.claim_rate
    paid_up = [min(30 / process.discount, latest)] if unknown != undiscounted else []
    decades = future.decades(forever.CUT_OFF * tolerance) if undiscounted else np.empty(0)
    times = np.unique(np.concatenate([horizons[finite], paid_up, decades]))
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
    asked, late = np.searchsorted(times, horizons[finite]), np.searchsorted(times, decades)
    values[:, finite] = value[:, asked, : len(names)]
    errors[:, finite] = error[:, asked, : len(names)]
    alive = np.ones((surplus.size, late.size))
    if RUIN in problem.quantities:
        column = problem.quantities.index(RUIN)
        alive = np.abs(1 - value[:, late, column]) + error[:, late, column]
    for name in unknown:
        k = names.index(name)
        if name in undiscounted:
            total, doubt = future.limit(name, decades, value[:, late, k], error[:, late, k], alive)
            forever.require_settled(name, total, doubt, problem.units[k])
        else:
            total = value[:, -1, k]
            doubt = error[:, -1, k] + future.discounted_bound(name, times[-1])
        values[:, -1, k], errors[:, -1, k] = total, doubt
    return values, errors


def _stands(process: Process, barrier: LogBarrier, until: float) -> bool:
    return pace(barrier) * until <= 1e-15 * process.claims.typical
