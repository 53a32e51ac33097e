"""The matrix exponential at many times at once, and the integral of a scalar one."""

from __future__ import annotations

import numpy as np

from ruinlab.numerics.estimate import Array


def annuity(span: Array, rate: float) -> Array:
    """∫ e^(−rate·x) dx from 0 to ``span``, for a rate of either sign or 0."""
    return -np.expm1(-rate * span) / rate if rate else span


def flow(row: Array, matrix: Array, times: Array) -> Array:
    """row·e^(matrix·t) for each t ≥ 0 in ``times``; safe for repeated eigenvalues.

    All times share one sequence of squarings. The relative error is about ε·‖matrix‖·t.
    """
    stride = 0.5 / max(np.abs(matrix).sum(axis=1).max(), 1e-300)

    def advance(start: Array, span: Array | float) -> Array:
        """Taylor's series, which is exact to rounding within one stride."""
        total = start
        for k in range(15, 0, -1):
            total = start + (total @ matrix) * (span / k)
        return total

    strides, remainder = np.divmod(times, stride)
    result = advance(np.tile(row, (times.size, 1)), remainder[:, None])
    leap = advance(np.eye(row.size), stride)
    for bit in range(int(strides.max(initial=0)).bit_length()):
        if bit:
            leap = leap @ leap
        taking = np.floor(strides / 2.0**bit) % 2 == 1
        result[taking] = result[taking] @ leap
    return result
