"""Solve on finer and finer meshes, and judge the error by how the values settle."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruinlab.errors import InputError
from ruinlab.models.moving_barrier import marching, standing
from ruinlab.models.moving_barrier.claim_moments import claim_moments
from ruinlab.models.moving_barrier.dynamics import Dynamics
from ruinlab.models.moving_barrier.generator import discretise, point_values
from ruinlab.models.moving_barrier.mesh import Layout, Resolution
from ruinlab.numerics.estimate import Array

#: Three rungs are always climbed. More are, while a rung costs fewer multiplications than this.
EFFORT = 4e10
MAX_RUNGS = 10
#: A problem whose third rung costs more than this is refused.
MAX_EFFORT = 1e12
#: After this many claims on average, a path without any no longer matters.
CLAIMLESS_SPAN = 16.0


@dataclass(frozen=True)
class Problem:
    """Surpluses up to the ceiling, and horizons above 0: all finite, or one infinite."""

    dynamics: Dynamics
    quantities: list[str]
    surplus: Array
    horizons: Array

    @cached_property
    def discounts(self) -> Array:
        force = self.dynamics.process.discount
        return np.array([0.0 if name == "ruin_probability" else force for name in self.quantities])

    @cached_property
    def units(self) -> Array:
        """The size below which each quantity's error is judged absolutely."""
        typical = self.dynamics.process.claims.typical
        return np.array([1.0 if q == "ruin_probability" else typical for q in self.quantities])

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.dynamics, self.surplus, float(self.horizons.min()))

    @cached_property
    def highest(self) -> float:
        dynamics = self.dynamics
        return float(dynamics.ceiling(self.horizons)[0].max()) if dynamics.pace else dynamics.top

    @cached_property
    def early(self) -> Array:
        """Which horizons a path may well reach without a claim."""
        process = self.dynamics.process
        return self.horizons * (process.claim_rate + process.discount) < CLAIMLESS_SPAN

    def effort(self, resolution: Resolution) -> float:
        """Roughly how many multiplications a rung takes, at the speed of a matrix product."""
        terms = resolution.degree + 1
        size = self.layout.edges(self.highest, resolution).size * terms
        atoms = min(self.dynamics.process.claims.atoms[0].size, resolution.max_atoms)
        assembly = 1500.0 * size * (size * terms + atoms)
        if self.dynamics.pace:
            steps = marching.step_ends(self.dynamics, self.horizons, resolution).size
            unknowns = marching.STAGES * size
            return steps * (
                unknowns**2 * (unknowns + self.surplus.size) + marching.STAGES * assembly
            )
        products = 1 if math.isinf(self.horizons[0]) else 40
        return assembly + products * size**2 * (size + self.horizons.size)

    def values(self, resolution: Resolution) -> Array:
        """The values on one rung, with axes for surplus, horizon and quantity."""
        dynamics, surplus, horizons = self.dynamics, self.surplus, self.horizons
        moments = claim_moments(dynamics.process.claims, self.highest, resolution.max_atoms)
        mended = self.early & ("dividends" in self.quantities)
        if dynamics.pace:
            values, claimless = marching.march(
                dynamics, self.layout, moments, resolution, self.quantities, self.discounts,
                surplus, horizons, horizons[mended].max(initial=0.0),
            )  # fmt: skip
            claimless = claimless[:, mended]
        else:
            edges = self.layout.edges(dynamics.top, resolution)
            generator = discretise(
                dynamics, moments, self.quantities, resolution.degree,
                np.zeros(1), edges[None], np.zeros((1, 1)),
            )  # fmt: skip
            rows = point_values(edges, resolution.degree, surplus)
            if math.isinf(horizons[0]):
                return (rows @ standing.forever(generator, self.discounts))[:, None]
            values = np.tensordot(rows, standing.until(generator, self.discounts, horizons), 1)
            if mended.any():
                forces = self.discounts + dynamics.process.claim_rate
                found = standing.until(marching.without_claims(generator), forces, horizons[mended])
                claimless = np.tensordot(rows, found, 1)
        if mended.any():
            # The dividends before the first claim have a kink where they start. They are known
            # exactly, so they replace what the mesh made of them.
            column = self.quantities.index("dividends")
            exact = [dynamics.claimless_dividends(surplus, horizon) for horizon in horizons[mended]]
            values[:, mended, column] += np.transpose(exact) - claimless[..., column]
        return values


def refine(problem: Problem, tolerance: float) -> tuple[Array, Array]:
    """The values and their errors: within ``tolerance``, if a bounded effort gets there."""
    if problem.effort(Resolution(2)) > MAX_EFFORT:
        raise InputError(
            "the surplus, level and horizon span too many scales of the claims to solve for; "
            "use method: simulation"
        )
    history = [problem.values(Resolution(rung)) for rung in range(2)]
    for rung in range(2, MAX_RUNGS):
        history.append(problem.values(Resolution(rung)))
        values, errors = history[-1], _errors(problem, history)
        allowed = tolerance * np.maximum(np.abs(values), np.minimum(problem.units, 1.0))
        rounding = 1e-12 * (np.abs(values) + problem.units)
        settled = np.all(errors <= np.maximum(allowed - rounding, rounding))
        if settled or problem.effort(Resolution(rung + 1)) > EFFORT:
            break
    return values, errors + rounding


def _errors(problem: Problem, history: list[Array]) -> Array:
    last, before = np.abs(history[-1] - history[-2]), np.abs(history[-2] - history[-3])
    return np.maximum(3 * last, before)
