"""A flat barrier, under which ruin is certain in the long run."""

from __future__ import annotations

import numpy as np

from ruinlab.models.classical.process import Process
from ruinlab.models.moving_barrier import forever
from ruinlab.models.moving_barrier.dynamics import Dynamics
from ruinlab.models.moving_barrier.problem import Problem
from ruinlab.models.moving_barrier.refinement import refine
from ruinlab.models.strategies import Barrier
from ruinlab.numerics.estimate import Array


def solve(
    process: Process,
    barrier: Barrier,
    names: list[str],
    surplus: Array,
    horizons: Array,
    tolerance: float,
) -> tuple[Array, Array]:
    """Values and errors, with axes for the surplus, the ascending horizons and the quantity."""
    dynamics, finite = Dynamics(process, barrier, barrier.level), np.isfinite(horizons)
    values = np.ones((surplus.size, horizons.size, len(names)))
    errors = np.zeros(values.shape)
    amounts = [k for k, name in enumerate(names) if name != "ruin_probability"]
    if amounts and not finite.all():
        if process.restart and not process.discount:
            raise forever.infinite(names[amounts[0]], "the process never ends")
        problem = Problem(dynamics, [names[k] for k in amounts], surplus, horizons[-1:])
        values[:, -1:, amounts], errors[:, -1:, amounts] = refine(problem, tolerance)
        for k in [] if process.discount else amounts:
            forever.require_settled(
                names[k], values[:, -1, k], errors[:, -1, k], process.claims.typical
            )
    if finite.any():
        problem = Problem(dynamics, names, surplus, horizons[finite])
        values[:, finite], errors[:, finite] = refine(problem, tolerance)
    return values, errors
