"""The limit of results on ever finer grids, with an error read from how they settle."""

from __future__ import annotations

import numpy as np

from ruinlab.numerics.estimate import Array

#: Two changes are needed to judge a sequence: one alone can be small by luck.
FEWEST_GRIDS = 3


class Refinement:
    """Results whose error may be a series in the spacing, or is merely small.

    Each of ``extrapolations`` lists the powers of the spacing that it removes, as Richardson's
    does, and so gives a sequence of estimates; the empty one gives the results themselves. Each
    entry takes the sequence that has settled best, so an extrapolation is used only where it is
    seen to work. Its error is three times the largest of its last ``changes``, each shrunk as a
    first-order error would have since.
    """

    def __init__(self, extrapolations: tuple[tuple[int, ...], ...], changes: int = 2) -> None:
        self._changes = changes
        self._extrapolations = extrapolations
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

    def settled(self, tolerance: float, scale: Array) -> Array:
        """Which entries need no finer grid: they meet ``tolerance``, or only rounding is left.

        Rounding errors are relative to ``scale`` for a value that is smaller than that.
        """
        value, error = self.limit()
        size = np.maximum(1, np.abs(value))
        if len(self._spacings) < FEWEST_GRIDS + 2:
            return error <= tolerance * size
        stalled = error > self._limit(len(self._spacings) - 2)[1] / 2
        tiny = error < 1e-8 * np.maximum(scale, np.abs(value))
        return (error <= tolerance * size) | (stalled & tiny)

    def limit(self) -> tuple[Array, Array]:
        """The best estimates so far, and their errors."""
        return self._limit(len(self._spacings))

    def _limit(self, count: int) -> tuple[Array, Array]:
        values, errors = [], []
        for powers in self._extrapolations:
            ends = range(count, max(count - self._changes, 1) - 1, -1)
            sequence, noise = zip(*(self._extrapolated(end, powers) for end in ends), strict=True)
            shrunk = [self._spacings[count - 1] / self._spacings[end - 1] for end in ends[:-1]]
            changes = np.abs(np.diff(sequence, axis=0)).T * shrunk
            values.append(sequence[0])
            # At first order, and with grids 1.5 apart, twice the last change is still to come.
            errors.append(3 * changes.T.max(axis=0) + noise[0])
        best = np.argmin(errors, axis=0)
        return np.choose(best, values), np.choose(best, errors)

    def _extrapolated(self, end: int, powers: tuple[int, ...]) -> tuple[Array, Array]:
        powers = powers[: end - 1]
        used = slice(end - len(powers) - 1, end)
        relative = np.array(self._spacings[used]) / self._spacings[end - 1]
        weights = np.linalg.solve(
            relative ** np.array([0, *powers])[:, None], np.eye(relative.size)[0]
        )
        return (
            np.tensordot(weights, self._values[used], 1),
            np.tensordot(np.abs(weights), self._noise[used], 1),
        )
