"""Local polynomial interpolation between equally spaced values."""

from __future__ import annotations

import numpy as np

from ruinlab.numerics.estimate import Array


def stencil(places: Array, points: int, count: float = np.inf) -> tuple[Array, Array]:
    """Indices and Lagrange weights that read a sequence of ``count`` values at ``places``.

    Each row uses the ``points`` nearest values, or all if there are fewer.
    """
    points = int(min(points, count))
    first = np.clip(np.floor(places + 1 - points / 2), 0, count - points).astype(int)
    nodes = np.arange(points)
    gaps = nodes[:, None] - nodes + np.eye(points)
    factors = ((places - first)[:, None, None] - nodes) / gaps
    factors[:, nodes, nodes] = 1.0
    return first[:, None] + nodes, factors.prod(axis=2)


class Reader:
    """Reads a sequence at fractional ``places``, and gauges its own error.

    Only the values at ``indices`` are needed. The gauge is the change from using two points
    fewer, so it grows where the sequence has a kink.
    """

    def __init__(self, places: Array, points: int, count: float = np.inf) -> None:
        points = int(min(points, count))
        self.indices, self._weights = stencil(places, points, count)
        inner, weights = stencil(places, max(points - 2, 1), count)
        self._gauge = self._weights.copy()
        self._gauge[np.arange(places.size)[:, None], inner - self.indices[:, :1]] -= weights

    def __call__(self, values: Array, errors: Array | float = 0.0) -> tuple[Array, Array]:
        """The values at the places and their errors, from ``values[..., place, point]``.

        ``errors`` vary smoothly along the sequence, so the weights do not magnify them.
        """
        rounding = 1e-15 * np.abs(self._weights * values).sum(axis=-1)
        carried = np.broadcast_to(errors, values.shape).max(axis=-1) + rounding
        gauged = np.abs((self._gauge * values).sum(axis=-1))
        return (self._weights * values).sum(axis=-1), gauged + carried
