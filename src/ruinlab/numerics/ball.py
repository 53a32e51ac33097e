"""Arithmetic that carries a bound on its own error, so that cancellation shows in the result."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruinlab.numerics.estimate import EPSILON


class Ball:
    """Numbers that lie within ``radius`` of ``value``. Each operation adds its own rounding."""

    # NumPy then leaves ``array * ball`` to this class.
    __array_ufunc__ = None

    def __init__(self, value: ArrayLike, radius: ArrayLike = 0.0) -> None:
        self.value = np.asarray(value, dtype=float)
        self.radius = np.asarray(radius) + EPSILON * np.abs(self.value)

    def __getitem__(self, index: Any) -> Ball:
        return Ball(self.value[index], self.radius[index])

    def __add__(self, other: Ball | ArrayLike) -> Ball:
        term = _ball(other)
        return Ball(self.value + term.value, self.radius + term.radius)

    def __sub__(self, other: Ball | ArrayLike) -> Ball:
        return self + -1.0 * _ball(other)

    def __rsub__(self, other: ArrayLike) -> Ball:
        return _ball(other) - self

    def __mul__(self, other: Ball | ArrayLike) -> Ball:
        factor = _ball(other)
        largest = np.abs(factor.value) + factor.radius
        return Ball(
            self.value * factor.value, self.radius * largest + np.abs(self.value) * factor.radius
        )

    def __truediv__(self, other: Ball | ArrayLike) -> Ball:
        """The radius is infinite where the divisor may be 0."""
        divisor = _ball(other)
        quotient = self.value / divisor.value
        smallest = np.maximum(np.abs(divisor.value) - divisor.radius, 0.0)
        return Ball(quotient, (self.radius + np.abs(quotient) * divisor.radius) / smallest)

    __radd__ = __add__
    __rmul__ = __mul__

    def sqrt(self) -> Ball:
        """The root of a quantity that is known to be 0 or more."""
        square = np.maximum(self.value, 0.0)
        root = np.sqrt(square)
        rise = np.sqrt(square + self.radius) - root
        fall = root - np.sqrt(np.maximum(square - self.radius, 0.0))
        return Ball(root, np.maximum(rise, fall))

    def where(self, condition: ArrayLike, otherwise: Ball | ArrayLike) -> Ball:
        other = _ball(otherwise)
        return Ball(
            np.where(condition, self.value, other.value),
            np.where(condition, self.radius, other.radius),
        )


def _ball(number: Ball | ArrayLike) -> Ball:
    return number if isinstance(number, Ball) else Ball(number)
