"""A computed value together with how far it may be from the truth."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

DEFAULT_TOLERANCE = 1e-6

#: The gap between 1 and the next float, in which rounding errors are counted.
EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, init=False)
class Estimate:
    """``value`` with an absolute ``error`` of the same shape, and the ``method`` behind it.

    The true error stays below ``error``. For a simulation, ``error`` is the standard error.
    """

    value: Array
    error: Array
    method: str

    def __init__(self, value: ArrayLike, error: ArrayLike, method: str) -> None:
        values = np.asarray(value, dtype=float)
        errors = np.broadcast_to(np.asarray(error, dtype=float), values.shape).copy()
        object.__setattr__(self, "value", values)
        object.__setattr__(self, "error", errors)
        object.__setattr__(self, "method", method)

    def __getitem__(self, index: Any) -> Estimate:
        return Estimate(self.value[index], self.error[index], self.method)

    def __float__(self) -> float:
        return float(self.value.item())

    def meets(self, tolerance: float) -> bool:
        """Whether every error is within ``tolerance``, relative to max(1, |value|)."""
        return bool(np.all(self.error <= tolerance * np.maximum(1.0, np.abs(self.value))))
