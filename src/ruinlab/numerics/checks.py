"""Checks of the lists and tables of numbers that callers give."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ruinlab.errors import InputError
from ruinlab.numerics.estimate import Array

#: Probabilities typed to nine decimals still count as summing to 1.
SUM_TOLERANCE = 1e-8


def finite_array(name: str, values: ArrayLike, dimensions: int) -> Array:
    """Return a copy of ``values`` as floats, or say why it is no vector (or matrix) of numbers."""
    kind = "list" if dimensions == 1 else "table, with rows of equal length,"
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; leave them out with .compressed()")
    try:
        array = np.array(values)
    except ValueError:
        array = np.empty(0)
    if array.ndim != dimensions or array.size == 0 or array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be a non-empty {kind} of numbers")
    if not np.all(np.isfinite(array)):
        raise InputError(f"{name} must hold finite numbers, not NaN or infinity")
    return array.astype(float)


def summing_to_one(name: str, weights: Array) -> Array:
    if abs(weights.sum() - 1) > SUM_TOLERANCE:
        raise InputError(f"{name} must sum to 1, not {weights.sum():.10g}")
    return weights / weights.sum()
