"""The limit of results on ever finer grids, with an error read from how they settle."""

from __future__ import annotations

import numpy as np

from ruinlab.numerics.estimate import Array

#: Two changes are needed to judge a sequence: one alone can be small by luck.
FEWEST_GRIDS = 3


class Refinement:
    """Results whose error is a series in the square of the spacing, or is merely small.

    Richardson's extrapolation of each depth in ``depths`` gives a sequence of estimates, depth 0
    being the results themselves. Each entry takes the sequence that has settled best, so an
    extrapolation is used only where it is seen to work.
    """

    def __init__(self, depths: tuple[int, ...]) -> None:
        self._depths = depths
        self._spacings: list[float] = []
        self._values: list[Array] = []
        self._noise: list[Array] = []

    @property
    def ready(self) -> bool:
        return len(self._spacings) >= FEWEST_GRIDS

    def add(self, spacing: float, values: Array, noise: Array) -> None:
        """Record a finer grid. ``noise`` is the error that is not the grid's, such as rounding."""
        self._spacings.append(spacing)
        self._values.append(values)
        self._noise.append(noise)

    def settled(self, tolerance: float) -> Array:
        """Which entries need no finer grid: they meet ``tolerance``, or only rounding is left."""
        value, error = self.limit()
        size = np.maximum(1, np.abs(value))
        if len(self._spacings) < FEWEST_GRIDS + 2:
            return error <= tolerance * size
        stalled = (error > self._limit(len(self._spacings) - 2)[1] / 2) & (error < 1e-8 * size)
        return (error <= tolerance * size) | stalled

    def limit(self) -> tuple[Array, Array]:
        """The best estimates so far, and their errors."""
        return self._limit(len(self._spacings))

    def _limit(self, count: int) -> tuple[Array, Array]:
        values, errors = [], []
        for depth in self._depths:
            (oldest, _), (older, _), (newest, noise) = (
                self._extrapolated(end, depth) for end in range(count - 2, count + 1)
            )
            # Even at first order, the last change is 1/(ratio − 1) of the error that is left.
            ratio = self._spacings[count - 2] / self._spacings[count - 1]
            change = np.maximum(np.abs(newest - older), np.abs(older - oldest) / ratio)
            values.append(newest)
            errors.append((1 + 1 / (ratio - 1)) * change + noise)
        best = np.argmin(errors, axis=0)
        return np.choose(best, values), np.choose(best, errors)

    def _extrapolated(self, end: int, depth: int) -> tuple[Array, Array]:
        used = slice(max(end - depth - 1, 0), end)
        squares = (np.array(self._spacings[used]) / self._spacings[0]) ** 2
        weights = np.array(
            [np.prod([s / (s - own) for s in squares if s != own]) for own in squares]
        )
        return (
            np.tensordot(weights, self._values[used], 1),
            np.tensordot(np.abs(weights), self._noise[used], 1),
        )
