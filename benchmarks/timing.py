"""CPU timing, and the form in which a benchmark reports."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Measurement:
    """One figure, with the target that it is held to, if any."""

    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def missed(self) -> bool:
        too_low = self.at_least is not None and not self.value >= self.at_least
        return too_low or (self.at_most is not None and not self.value <= self.at_most)

    def __str__(self) -> str:
        target = ""
        if self.at_least is not None:
            target = f"≥ {self.at_least:g}"
        if self.at_most is not None:
            target = f"≤ {self.at_most:g}"
        outcome = "" if not target else "MISSED" if self.missed else "met"
        return f"  {self.name:<62}{self.value:>10.4g}  {target:<9}{outcome:<7}{self.detail}"


def cpu_seconds(work: Callable[[], Result], repeats: int = 3) -> tuple[float, Result]:
    """The least CPU time that ``work`` takes in ``repeats`` calls, and what it returns."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def time_ratio(
    larger: Callable[[], object], smaller: Callable[[], object], pairs: int = 5
) -> float:
    """The median ratio of their CPU times. They take turns, since a machine's speed drifts."""
    return statistics.median(
        cpu_seconds(larger, 1)[0] / cpu_seconds(smaller, 1)[0] for _ in range(pairs)
    )
