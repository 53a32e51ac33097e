"""Where the elements go: narrow where the solution bends, with an edge on each of its kinks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ruinlab.claims.distribution import Distribution
from ruinlab.models.moving_barrier.dynamics import Dynamics
from ruinlab.numerics.estimate import Array

#: On the coarsest mesh, an element is wider by this share of its distance from a bend.
WIDENING = 0.8
#: At most this many kinks, and as many surpluses, get an edge of their own.
MAX_PINNED = 24
#: An atom lighter than this makes a kink too slight to pin.
LIGHTEST_PINNED = 0.005


@dataclass(frozen=True)
class Resolution:
    """One rung of the ladder of refinement. All that approximates gets finer on each rung."""

    rung: int

    @property
    def degree(self) -> int:
        return 4 + self.rung

    @property
    def fineness(self) -> float:
        return 1.3**self.rung

    @property
    def max_atoms(self) -> int:
        return round(400 * 1.5**self.rung)


class Layout:
    """Makes the meshes for one problem. ``shortest`` is its shortest horizon."""

    def __init__(self, dynamics: Dynamics, surplus: Array, shortest: float) -> None:
        process, threshold = dynamics.process, dynamics.threshold
        claims, typical = process.claims, process.claims.typical
        small, kinks = _features(claims)
        self._dynamics = dynamics
        # Below a place where the motion changes, the solution has a layer as wide as the
        # surplus climbs between two claims, or before the horizon.
        wait = min(2 / (process.claim_rate + process.discount), shortest)
        self._layer = max(min(2 * typical, process.premium * wait), 1e-6 * typical)
        self._bends = [(0.0, small), *((kink, min(self._layer, kink)) for kink in kinks[:4])]
        shortfall = process.claim_rate * typical - process.premium
        self._bulk = typical + float(surplus.max())
        if threshold:
            self._bends.append((threshold.level, self._layer))
            self._bulk += threshold.level
        if process.interest:
            # Above the surplus whose interest makes up for a negative loading, ruin turns rare.
            width = 2 * typical * math.sqrt(1 + process.claim_rate / process.interest)
            for gap in {shortfall, shortfall + (threshold.dividend_rate if threshold else 0)}:
                if gap > 0:
                    self._bends.append((gap / process.interest, width))
                    self._bulk += gap / process.interest
            self._bulk += width
        # The method is at its most accurate on an edge.
        asked = np.unique(surplus)
        few = asked.size <= (MAX_PINNED if not dynamics.pace else 3)
        self._pinned = np.concatenate(
            [[threshold.level] if threshold else [], kinks, asked if few else []]
        )

    def edges(self, top: float, resolution: Resolution) -> Array:
        if top == 0:
            return np.zeros(1)
        bends = [*self._bends, *([(top, self._layer)] if self._dynamics.pays_excess else [])]
        places, widths = np.array(bends).T[..., None]
        offsets = widths * np.expm1(np.linspace(0, 1, 200) * np.log1p(top / widths))
        x = np.unique(np.clip(np.append([places - offsets, places + offsets], top), 0.0, top))
        wanted = np.min(widths + WIDENING * np.abs(x - places), axis=0)
        if not self._dynamics.pays_excess:
            # Far out, all that is left of the solution is a small power of the surplus.
            wanted = wanted * np.clip(x / (30 * self._bulk), 1.0, 2.5)
        density = resolution.fineness / np.minimum(wanted, top)
        count = np.append(0.0, np.cumsum(np.diff(x) * (density[1:] + density[:-1]) / 2))
        pins = self._pins(top)
        marks = np.interp(pins, x, count)
        parts = np.ceil(np.diff(marks) * (1 - 1e-9)).astype(int)
        position = np.append(0, np.cumsum(parts))
        edges = np.interp(np.interp(np.arange(position[-1] + 1), position, marks), count, x)
        edges[position] = pins
        return edges

    def anchor(self, top: float) -> float:
        """The highest pinned edge below ``top``. Only the mesh above it moves with a barrier."""
        return float(self._pins(top)[:-1].max(initial=0.0))

    def _pins(self, top: float) -> Array:
        """The pinned edges, less any so near an earlier one as to leave a sliver."""
        pins = [0.0, top]
        threshold = self._dynamics.threshold
        for place in self._pinned[(self._pinned > 0) & (self._pinned < top)]:
            clear = min(abs(place - pin) for pin in pins) > 1e-7 * (place + self._layer)
            if clear or (threshold and place == threshold.level):
                pins.append(place)
        return np.unique(pins)


@lru_cache(maxsize=16)
def _features(claims: Distribution) -> tuple[float, Array]:
    """The width of the first element, and the surpluses at which the solution has a kink."""
    small = 20 * float(claims.ppf(1 - 0.9 * claims.sf(0.0)))
    small = min(small, 2 * claims.typical)
    if not float(claims.origin_power).is_integer():
        small *= 0.03 ** (1 / max(claims.origin_power, 1.0))
    amounts, masses = claims.atoms
    order = np.argsort(-masses, kind="stable")[:MAX_PINNED]
    heavy = amounts[order[masses[order] >= LIGHTEST_PINNED]]
    first = np.concatenate([claims.kinks, heavy[heavy > 0]])
    # Two or three claims in a row leave a slighter kink at their sum.
    second = np.add.outer(first[:3], first[:3]).ravel()
    kinks = np.concatenate([first, second, 3 * first[:1], 4 * first[:1]])
    distinct = kinks[np.sort(np.unique(kinks, return_index=True)[1])]
    return max(small, 1e-5 * claims.typical), distinct[:MAX_PINNED]
