"""How the surplus moves between claims, and the ceiling that it stays under."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ruinlab.models.classical.process import Process
from ruinlab.models.strategies import Threshold
from ruinlab.numerics.elements import gauss, spread
from ruinlab.numerics.estimate import Array


def gain(process: Process, surplus: ArrayLike, time: ArrayLike) -> Array:
    """What premiums and interest add to ``surplus`` in ``time``; it may be infinite."""
    force, time = process.interest, np.asarray(time, dtype=float)
    with np.errstate(over="ignore"):
        annuity = np.expm1(force * time) / force if force else time
        return (process.premium + force * np.asarray(surplus)) * annuity


def travel_time(process: Process, start: ArrayLike, end: float) -> Array:
    """The time from ``start`` up to ``end`` without a claim, which is 0 from above it."""
    force, start = process.interest, np.minimum(start, end)
    plain = (end - start) / (process.premium + force * start)
    return np.log1p(force * plain) / force if force else plain


@dataclass(frozen=True)
class Dynamics:
    """The surplus on [0, ceiling], where the ceiling starts at ``top``.

    If ``pays_excess``, the ceiling is the barrier top + ln(1 + pace·t), so that pace is
    growth·e^(−level) and nothing overflows. Otherwise it only bounds the computation: it is out
    of reach, or so high that a surplus that gets there counts as ``safe``.
    """

    process: Process
    top: float
    pace: float = 0.0
    pays_excess: bool = True
    safe: bool = False
    threshold: Threshold | None = None

    @cached_property
    def catch_up(self) -> float:
        """Until this time the barrier is ahead of every path: it at first outruns the drift."""
        outruns = self.pace > self.process.premium + self.process.interest * self.top
        return float(self._crossing(np.array([self.top]))[0]) if outruns else 0.0

    def ceiling(self, time: Array) -> tuple[Array, Array]:
        """The highest surplus that can be had at each time, and how fast that rises."""
        free = self.top + gain(self.process, self.top, np.minimum(time, self.catch_up))
        # A step ends at the catch-up time, and must see the speed from before it.
        behind = (time <= self.catch_up) & (self.catch_up > 0)
        height = np.where(behind, free, self.top + np.log1p(self.pace * time))
        drift = self.process.premium + self.process.interest * free
        return height, np.where(behind, drift, self.pace / (1 + self.pace * time))

    def dividend_rate(self, time: Array) -> Array:
        """What is paid per unit of time on the ceiling."""
        if not self.pays_excess:
            return np.full(time.shape, self.threshold.dividend_rate if self.threshold else 0.0)
        height, speed = self.ceiling(time)
        return self.process.premium + self.process.interest * height - speed

    def first_dividend(self, surplus: Array) -> Array:
        """When dividends start if no claim comes."""
        if not self.pace:
            level = self.threshold.level if self.threshold else self.top
            return travel_time(self.process, surplus, level)
        times = np.full(surplus.shape, self.catch_up)
        times[surplus < self.top] = self._crossing(surplus[surplus < self.top])
        return times

    def claimless_dividends(self, surplus: Array, horizon: float) -> Array:
        """The expected present value of what is paid before the first claim and the horizon."""
        start = np.minimum(self.first_dividend(surplus), horizon)
        # Panels that double in width follow both the discount and the barrier's early bend.
        halvings = math.ceil(math.log2(1 + self.pace * horizon)) + 3
        shares = np.append(0.0, 2.0 ** np.arange(-halvings, 1))
        edges = start[:, None] + np.outer(horizon - start, shares)
        nodes, weights = gauss(12)
        time = spread(edges[:, :-1], edges[:, 1:], nodes)
        force = self.process.claim_rate + self.process.discount
        paid = np.exp(-force * time) * self.dividend_rate(time)
        return np.sum(paid @ weights * np.diff(edges) / 2, axis=1)

    def _crossing(self, surplus: Array) -> Array:
        """The last time at which a path without claims or dividends meets the barrier."""

        def lead(time: Array) -> Array:
            rise = np.log1p(self.pace * time)
            return surplus - self.top + gain(self.process, surplus, time) - rise

        # No barrier rises by more than 800, the logarithm of the largest float. The lead is
        # convex, so Newton's method descends from there to its last root.
        time = travel_time(self.process, surplus, self.top + 800)
        for _ in range(100):
            height = surplus + gain(self.process, surplus, time)
            drift = self.process.premium + self.process.interest * height
            slope = drift - self.pace / (1 + self.pace * time)
            step = np.maximum(lead(time), 0.0) / np.where(slope > 0, slope, np.inf)
            time = np.maximum(time - step, 0.0)
            if np.all(step <= 1e-14 * time):
                break
        return time
