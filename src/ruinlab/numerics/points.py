"""Point sets in the unit cube, for Monte Carlo and quasi-Monte Carlo integration."""

from __future__ import annotations

import math

import numpy as np

from ruinlab.errors import InputError, one_of, whole
from ruinlab.numerics.estimate import Array

KINDS = ("random", "halton", "sqrt", "sobol")
MAX_DIMENSION = 10_000
MAX_COORDINATES = 3 * 10**7


def point_set(kind: str, count: int, dimension: int, rng: np.random.Generator | None) -> Array:
    """``count`` points of [0, 1)^dimension, as rows; a longer set starts with the shorter one.

    With ``rng``, Halton's and Sobol's points are scrambled and the SQRT points shifted, so that
    each is uniform and independent sets give a standard error. Without it they are the plain
    sequences, from the first point after the origin.
    """
    one_of("points", kind, KINDS)
    count, dimension = whole("count", count, 1), whole("dimension", dimension, 1, MAX_DIMENSION)
    if count * dimension > MAX_COORDINATES:
        raise InputError(
            f"{count:,} points of {dimension:,} coordinates pass the limit of {MAX_COORDINATES:,}"
        )
    if kind == "random":
        if rng is None:
            raise InputError("random points need a random generator")
        return rng.random((count, dimension))
    if kind == "sqrt":
        shift = 0.0 if rng is None else rng.random(dimension)
        return (np.outer(np.arange(1, count + 1), np.sqrt(_primes(dimension)) % 1) + shift) % 1

    from scipy.stats import qmc

    skipped = int(rng is None)
    if kind == "halton":
        halton = qmc.Halton(dimension, scramble=rng is not None, rng=rng)
        return halton.random(count + skipped)[skipped:]
    sobol = qmc.Sobol(dimension, scramble=rng is not None, rng=rng)
    return sobol.random_base2((count + skipped - 1).bit_length())[skipped : count + skipped]


def _primes(count: int) -> Array:
    # Rosser's bound on the n-th prime, which holds from n = 6.
    top = max(int(count * math.log(count * math.log(count + 1) + 1)), 12)
    prime = np.arange(top + 1) > 1
    for factor in range(2, math.isqrt(top) + 1):
        prime[factor * factor :: factor] = False
    return np.flatnonzero(prime)[:count]
