"""The law of the claims that are reported, where those below a threshold are not."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ruinlab.claims.distribution import Distribution
from ruinlab.errors import InputError, positive
from ruinlab.numerics.estimate import Array


@dataclass(frozen=True)
class Reported(Distribution):
    """``law`` given that the amount is above ``threshold``. The whole amount is paid."""

    law: Distribution
    threshold: float

    def __post_init__(self) -> None:
        positive("threshold", self.threshold)
        if not self.share > 1e-200:
            raise InputError(f"{self.law!r} has no claims above the threshold {self.threshold:g}")

    def __repr__(self) -> str:
        return f"{self.law!r} above {self.threshold:g}"

    @cached_property
    def share(self) -> float:
        """The probability, under ``law``, that a claim is reported."""
        return float(self.law.sf(self.threshold))

    def _raised(self, x: ArrayLike) -> Array:
        return np.maximum(x, self.threshold)

    def sf(self, x: ArrayLike) -> Array:
        return np.minimum(self.law.sf(self._raised(x)) / self.share, 1.0)

    def log_sf(self, x: ArrayLike) -> Array:
        return self.law.log_sf(self._raised(x)) - math.log(self.share)

    def log_pdf(self, x: ArrayLike) -> Array:
        above = self.law.log_pdf(self._raised(x)) - math.log(self.share)
        return np.where(np.less(x, self.threshold), -np.inf, above)

    def pdf(self, x: ArrayLike) -> Array:
        return np.exp(self.log_pdf(x))

    def moment(self, order: int) -> float:
        if math.isinf(self.law.moment(order)):
            return math.inf
        return float(self.moment_above(0.0, order))

    def moment_above(self, x: ArrayLike, order: int) -> Array:
        return self.law.moment_above(self._raised(x), order) / self.share

    def limited_mean(self, x: ArrayLike) -> Array:
        if math.isinf(self.mean):
            layer = self.law.limited_mean(self._raised(x)) - self.law.limited_mean(self.threshold)
        else:
            layer = self.law.stop_loss(self.threshold) - self.law.stop_loss(self._raised(x))
        return np.minimum(x, self.threshold) + layer / self.share

    def isf(self, tail: ArrayLike) -> Array:
        return self._raised(self.law.isf(np.multiply(tail, self.share)))

    @property
    def atoms(self) -> tuple[Array, Array]:
        values, masses = self.law.atoms
        return values[values > self.threshold], masses[values > self.threshold] / self.share

    @property
    def kinks(self) -> Array:
        return np.append(float(self.threshold), self.law.kinks[self.law.kinks > self.threshold])

    @cached_property
    def landmarks(self) -> Array:
        return np.union1d(super().landmarks, self._raised(self.law.landmarks))

    @property
    def decay_rate(self) -> float:
        return self.law.decay_rate
