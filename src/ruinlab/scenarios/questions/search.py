"""A search of levels that asks only for values, and so serves any objective and any solver.

It scans a geometric ladder of levels, since there may be several peaks, and then narrows each
peak by golden sections. Ruin gets less likely as the level rises, so a ruin limit is a floor.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable

from ruinlab.errors import InputError
from ruinlab.numerics.estimate import Estimate
from ruinlab.scenarios.questions.question import Best, Goal

RUNG_RATIO = 1.3
MAX_RUNGS = 60
PEAKS = 3
#: Levels are resolved to this share of their size.
RESOLUTION = 1e-5

#: A quantity's value at a level, or with no dividends for None.
Measure = Callable[[str, float | None], Estimate]


def search_levels(
    measure: Measure, goal: Goal, unit: float, surplus: float, step: float | None
) -> Best | None:
    """``unit`` is a typical claim. With a ``step``, only its multiples are levels."""
    search = _Search(functools.cache(measure), goal.objective, unit, step)
    floor = 0.0 if goal.ruin_limit is None else search.floor(goal.ruin_limit)
    if floor is None:
        return None
    levels = search.scan(floor, surplus)
    around = zip([levels[0], *levels], levels, [*levels[1:], levels[-1]], strict=False)
    peaks = [each for each in around if search.value(each[1]) >= max(map(search.value, each))]
    peaks.sort(key=lambda each: -search.value(each[1]))
    found = [search.narrow(*peak) for peak in peaks[:PEAKS]]
    best = search.lowest_of_the_best([floor, *found])
    return Best(best, search.doubt(best, floor, levels[-1]))


class _Search:
    def __init__(self, measure: Measure, objective: str, unit: float, step: float | None) -> None:
        self._measure, self._objective, self._unit, self._step = measure, objective, unit, step

    def value(self, level: float) -> float:
        return float(self._measure(self._objective, level))

    def _error(self, level: float) -> float:
        return float(self._measure(self._objective, level).error)

    def _snap(self, level: float) -> float:
        return float(f"{round(level / self._step) * self._step:.15g}") if self._step else level

    def _resolution(self, level: float) -> float:
        return self._step or RESOLUTION * max(level, self._unit)

    def _ladder(self, floor: float) -> list[float]:
        rungs = (floor + self._unit * (RUNG_RATIO**k - 1) for k in range(MAX_RUNGS))
        return list(dict.fromkeys(map(self._snap, rungs)))

    def floor(self, limit: float) -> float | None:
        """The lowest level at which ruin stays within ``limit``, if there is one."""

        def admissible(level: float | None) -> bool:
            return float(self._measure("ruin_probability", level)) <= limit

        if not admissible(None):
            return None
        ladder = self._ladder(0.0)
        for low, high in itertools.pairwise([0.0, *ladder]):
            if admissible(high):
                while low < (middle := self._snap((low + high) / 2)) < high:
                    if not self._step and high - low < self._resolution(high):
                        break
                    low, high = (low, middle) if admissible(middle) else (middle, high)
                return high
        return None

    def scan(self, floor: float, surplus: float) -> list[float]:
        """The ladder, until it is well past both the surplus and the best level so far."""
        levels: list[float] = []
        for level in self._ladder(floor):
            levels.append(level)
            best = self.lowest_of_the_best(levels)
            falling = len(levels) > 1 and not self._beats(level, levels[-2])
            if falling and level > 2 * max(best, surplus) + 20 * self._unit:
                return levels
        raise InputError(
            f"{self._objective} still rises at level {levels[-1]:.3g}, so no level is best"
        )

    def _beats(self, level: float, other: float) -> bool:
        return self.value(level) - self.value(other) > self._error(level) + self._error(other)

    def lowest_of_the_best(self, levels: list[float]) -> float:
        top = max(levels, key=self.value)
        return min(level for level in levels if not self._beats(top, level))

    def narrow(self, low: float, best: float, high: float) -> float:
        while high - low > 2.5 * self._resolution(best):
            far = low if best - low > high - best else high
            trial = self._snap(best + (3 - math.sqrt(5)) / 2 * (far - best))
            if self.value(trial) > self.value(best):
                low, high = (low, best) if trial < best else (best, high)
                best = trial
            else:
                low, high = (trial, high) if trial < best else (low, trial)
        return best

    def doubt(self, best: float, floor: float, ceiling: float) -> float:
        """How far from ``best`` a level must be, on both sides, to be clearly worse."""
        distance = self._resolution(best)
        while True:
            sides = [self._snap(best - distance), self._snap(best + distance)]
            if all(self._beats(best, side) for side in sides if floor <= side <= ceiling):
                return distance
            distance *= 4
