"""Values under a barrier that moves: the law of the surplus is marched forward in time.

The steps are those of the Radau IIA method, and lengthen with time. Marching forward gives every
horizon and quantity in one pass. Within a step the mesh stretches with the barrier; between steps
it is laid afresh.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from ruinlab.models.moving_barrier.claim_moments import ClaimMoments
from ruinlab.models.moving_barrier.dynamics import Dynamics
from ruinlab.models.moving_barrier.generator import Generator, discretise, point_values
from ruinlab.models.moving_barrier.mesh import Layout, Resolution
from ruinlab.numerics.elements import projection
from ruinlab.numerics.estimate import Array

STAGES = 6
#: On the coarsest rung, a step lengthens the time since the start by a factor of e to this power.
STRIDE = 1.25
#: Up to this many horizons end a step; more are read off inside the steps.
MAX_STOPS = 12
#: The march ends once less than this probability is left.
EXTINCT = 1e-15


def step_ends(dynamics: Dynamics, horizons: Array, resolution: Resolution) -> Array:
    """The times that part the steps, from 0 to the last horizon."""
    process = dynamics.process
    climb = process.premium + process.interest * dynamics.top
    unit = min(
        1 / (process.claim_rate + process.discount + process.interest),
        max(process.claims.typical / climb, 0.01 / process.claim_rate),
        dynamics.catch_up + 1 / dynamics.pace,
        horizons.min(),
    )
    stops = horizons if horizons.size <= MAX_STOPS else horizons.max()
    stops = np.unique(np.append(stops, [0.0, min(dynamics.catch_up, horizons.max())]))
    clock = np.log1p(stops / unit)
    counts = np.maximum(np.ceil(np.diff(clock) * resolution.fineness / STRIDE), 1).astype(int)
    position = np.append(0, np.cumsum(counts))
    times = unit * np.expm1(np.interp(np.arange(position[-1] + 1), position, clock))
    times[position] = stops
    return times


def march(
    dynamics: Dynamics,
    layout: Layout,
    moments: ClaimMoments,
    resolution: Resolution,
    quantities: list[str],
    discounts: Array,
    surplus: Array,
    horizons: Array,
    claimless_until: float,
) -> tuple[Array, Array]:
    """The values, with axes for surplus, horizon and quantity.

    Also the dividends that this same scheme finds before the first claim, for the horizons up to
    ``claimless_until``.
    """
    degree, process = resolution.degree, dynamics.process
    nodes, _, _ = _radau()
    whole = _Tally(discounts, surplus.size, horizons)
    claimless = _Tally(discounts + process.claim_rate, surplus.size, horizons)
    ends = step_ends(dynamics, horizons, resolution)
    previous = None
    for start, end in pairwise(ends):
        times = np.concatenate([[start], start + (end - start) * nodes[:-1], [end]])
        heights, speeds = dynamics.ceiling(times)
        final, anchor = layout.edges(heights[-1], resolution), layout.anchor(heights[0])
        shares = np.maximum(final - anchor, 0.0) / (heights[-1] - anchor)
        edges = np.minimum(final, anchor) + np.outer(heights - anchor, shares)
        edges[:, -1] = heights
        if previous is None:
            whole.law = claimless.law = point_values(edges[0], degree, surplus)
        else:
            carry = projection(previous, edges[0], degree)
            whole.carry_over(carry)
            if start < claimless_until:
                claimless.carry_over(carry)
        previous = edges[-1]
        velocities = np.outer(speeds[1:], shares)
        generator = discretise(
            dynamics, moments, quantities, degree, times[1:], edges[1:], velocities
        )
        whole.advance(generator, start, end)
        if start < claimless_until:
            claimless.advance(without_claims(generator), start, end)
        elif np.abs(whole.law).max() < EXTINCT:
            break
    return whole.values, claimless.values


def without_claims(generator: Generator) -> Generator:
    return replace(generator, matrix=generator.drift, loss=np.zeros_like(generator.loss))


class _Tally:
    """The ``law`` of the surplus (the means of the basis functions), and what it has earned."""

    def __init__(self, discounts: Array, starts: int, horizons: Array) -> None:
        self._discounts, self._horizons = discounts, horizons
        self.law = np.empty((starts, 0))
        self.values = np.zeros((starts, horizons.size, discounts.size))

    def carry_over(self, projected: Array) -> None:
        self.law = np.column_stack([self.law[:, :-1] @ projected, self.law[:, -1]])

    def advance(self, generator: Generator, start: float, end: float) -> None:
        nodes, tableau, integrals = _radau()
        size, span = generator.one.size, end - start
        # The ceiling's equation gives way to the balance of all probability, which holds the
        # rate of ruin itself. A step may then be 1e16 claims long.
        rates, summing = generator.matrix.swapaxes(1, 2).copy(), np.eye(size)
        rates[:, -1], summing[-1] = -generator.loss, generator.one
        system = (-span * tableau)[:, None, :, None] * rates.swapaxes(0, 1)
        for stage in range(STAGES):
            system[stage, :, stage] += summing
        system = system.reshape(STAGES * size, -1)
        scale = np.abs(system).max(axis=1, keepdims=True)
        known = np.tile(summing @ self.law.T, (STAGES, 1))
        laws = np.linalg.solve(system / scale, known / scale).reshape(STAGES, size, -1)
        self.law = laws[-1].T

        present = np.exp(-np.outer(start + span * nodes, self._discounts))
        earning = laws.swapaxes(1, 2) @ (generator.rewards * present[:, None])
        open_ = self._horizons > start
        reached = np.minimum((self._horizons[open_] - start) / span, 1.0)
        weights = span * legendre.legvander(2 * reached - 1, STAGES) @ integrals
        self.values[:, open_] += np.einsum("hs,suq->uhq", weights, earning)


@cache
def _radau() -> tuple[Array, Array, Array]:
    """The nodes on [0, 1], the tableau, and the integrals of the nodes' Lagrange polynomials."""
    roots = legendre.legroots(np.append(np.zeros(STAGES - 1), [-1.0, 1.0]))
    lagrange = np.linalg.inv(legendre.legvander(roots, STAGES - 1))
    integrals = legendre.legint(lagrange, lbnd=-1) / 2
    return (roots + 1) / 2, legendre.legvander(roots, STAGES) @ integrals, integrals
