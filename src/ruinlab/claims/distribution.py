"""The interface that every law of claims or gains offers to the solvers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ruinlab.errors import InputError
from ruinlab.numerics.estimate import Array

if TYPE_CHECKING:
    from ruinlab.claims.rational import MatrixExponential


class Distribution(ABC):
    """The law of an amount X ≥ 0.

    A family defines ``sf``, ``pdf``, ``moment`` and ``moment_above``. The rest has defaults,
    which it overrides where it knows a closed form or has atoms or kinks.
    """

    @abstractmethod
    def sf(self, x: ArrayLike) -> Array:
        """P(X > x), for any real x."""

    @abstractmethod
    def pdf(self, x: ArrayLike) -> Array:
        """The density of the part of the law that is not in ``atoms``."""

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[X^order], which is infinite where it does not exist."""

    @abstractmethod
    def moment_above(self, x: ArrayLike, order: int) -> Array:
        """E[X^order; X > x] for x ≥ 0, where ``moment(order)`` is finite."""

    @property
    def atoms(self) -> tuple[Array, Array]:
        """The amounts that have a probability of their own, ascending, and those probabilities."""
        return np.empty(0), np.empty(0)

    @property
    def kinks(self) -> Array:
        """The amounts above 0 at which the density is not smooth, atoms aside."""
        return np.empty(0)

    @property
    def origin_power(self) -> float:
        """a with P(X ≤ x) ~ x^a near 0. A fraction means that the density is not smooth there."""
        return 1.0

    @property
    def decay_rate(self) -> float:
        """sup{r : E[e^(rX)] < ∞}, which is 0 for a heavy tail."""
        return 0.0

    @property
    def rational(self) -> MatrixExponential | None:
        """The same law in matrix form, if its Laplace transform is a rational function."""
        return None

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @cached_property
    def typical(self) -> float:
        """A typical amount, to size grids by: the mean, unless a heavy tail inflates it."""
        upper = float(self.ppf(0.99))
        return min(self.mean, upper) if upper > 0 else self.mean

    @property
    def is_smooth(self) -> bool:
        """Whether the density is smooth on all of (0, ∞)."""
        return self.atoms[0].size == 0 and self.kinks.size == 0

    def cdf(self, x: ArrayLike) -> Array:
        return 1.0 - self.sf(x)

    def stop_loss(self, x: ArrayLike, order: int = 1) -> Array:
        """E[(X − x)^order; X > x] for x ≥ 0."""
        self.require_moment(order)
        x = np.asarray(x, dtype=float)
        total = (-x) ** order * self.sf(x)
        for k in range(1, order + 1):
            total = total + math.comb(order, k) * (-x) ** (order - k) * self.moment_above(x, k)
        return np.maximum(total, 0.0)

    def limited_mean(self, x: ArrayLike) -> Array:
        """E[min(X, x)] = ∫₀ˣ sf. A family whose mean can be infinite overrides this."""
        return self.mean - self.stop_loss(x)

    def sf_integrals(self, edges: Array) -> Array:
        """∫ sf over each cell between ascending ``edges`` ≥ 0."""
        below = self.limited_mean(edges)
        if math.isinf(self.mean):
            return np.diff(below)
        # Difference whichever of the two integrals is smaller, to lose the fewest digits.
        above = self.stop_loss(edges)
        return np.maximum(np.where(below[1:] < above[:-1], np.diff(below), -np.diff(above)), 0.0)

    def tail_transform(self, s: float) -> float:
        """∫₀^∞ e^(−sx) sf(x) dx = (1 − E[e^(−sX)])/s, which is infinite below −decay_rate."""
        if s == 0:
            return self.mean
        if s <= -self.decay_rate:
            return math.inf
        # Gauss's rule on panels that widen geometrically follows both ends of the integrand.
        ladder = min(self.typical, 1 / abs(s)) * 2.0 ** np.arange(-50, 80, 0.25)
        edges = np.unique(np.concatenate([[0.0], ladder, self.kinks, self.atoms[0]]))
        nodes, weights = np.polynomial.legendre.leggauss(16)
        half = np.diff(edges)[:, None] / 2
        x = edges[:-1, None] + half * (nodes + 1)
        with np.errstate(divide="ignore", over="ignore"):
            return float(np.sum(half * weights * np.exp(self.log_sf(x) - s * x)))

    def log_sf(self, x: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.sf(x))

    def log_pdf(self, x: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self.pdf(x))

    def ppf(self, p: ArrayLike) -> Array:
        """The smallest x with P(X ≤ x) ≥ p."""
        return self.isf(1.0 - np.asarray(p, dtype=float))

    def isf(self, tail: ArrayLike) -> Array:
        """The smallest x with P(X > x) ≤ tail, by bisection on the bits of x."""
        tail = np.asarray(tail, dtype=float)
        # Non-negative floats are ordered as their bit patterns, so 63 halvings are exact.
        low = np.full(tail.shape, -1, dtype=np.int64)
        high = np.full(tail.shape, np.float64(1e300).view(np.int64))
        for _ in range(63):
            middle = high - (high - low) // 2
            reached = self.sf(np.asarray(middle).view(np.float64)) <= tail
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return high.view(np.float64)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.ppf(rng.random(size))

    def require_moment(self, order: int, purpose: str = "this quantity") -> None:
        if math.isinf(self.moment(order)):
            name = "the mean" if order == 1 else f"moment {order}"
            raise InputError(f"{purpose} needs {name} of {self!r}, which is infinite")
