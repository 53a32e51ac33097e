"""The best barrier or threshold, by a global search, with or without a limit on ruin.

A higher level never raises the chance of ruin, so a limit on ruin is a floor under the level.
Above that floor the value may have several peaks: a scan finds them, and each is then refined.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ruinlab.errors import InputError, non_negative, probability
from ruinlab.models.classical.finite_horizon import highest_reached
from ruinlab.models.classical.lundberg import passage_rate
from ruinlab.models.classical.process import Process
from ruinlab.models.classical.solve import solve
from ruinlab.models.strategies import Barrier, Threshold
from ruinlab.numerics.estimate import Array, Estimate

#: The tolerance of the solves that only steer the search.
ROUGH = 1e-2
#: The scan's levels are a quarter of a claim apart, or this share of the level if that is more.
SCAN_GROWTH = 0.15
MAX_SCAN = 250
#: The value jumps where a barrier passes an atom of the claims; this many are tried at a peak.
MAX_ATOMS = 40
#: With this few atoms, the scan visits each of them and each sum of two.
FEW_ATOMS = 12


class NoAdmissibleLevel(InputError):
    """Ruin is more likely than the limit allows, whatever the level."""


@dataclass(frozen=True)
class Optimum:
    """The best ``level``, and the dividends and ruin probability that it gives.

    Levels within ``level_error`` of it cannot be told from it at the tolerance.
    """

    level: float
    level_error: float
    estimates: dict[str, Estimate]
    #: Whether the ruin limit is what holds the level up.
    constrained: bool = False


def best_level(
    process: Process,
    dividend_rate: float | None,
    surplus: float,
    horizon: float,
    tolerance: float,
    ruin_limit: float | None = None,
    near: Optimum | None = None,
) -> Optimum:
    """The level that maximises the dividends, less the deficits if the process restarts.

    ``dividend_rate`` is None for a barrier. ``near`` is the optimum of a very similar process,
    such as the one that a bootstrap resamples: the search then keeps to that peak.
    """
    levels = _Levels(process, dividend_rate, non_negative("surplus", surplus), horizon, tolerance)
    if process.interest >= process.discount and math.isinf(horizon):
        raise InputError(
            "with no horizon, a best level needs a discount above the interest (which is 0 by "
            "default): otherwise waiting costs nothing"
        )
    floor, floor_error = 0.0, 0.0
    if ruin_limit is not None and probability("ruin_limit", ruin_limit) < 1:
        floor, floor_error = _lowest_admissible(levels, ruin_limit, near)
    if near is None:
        peaks = [_climb(levels, *bracket, MAX_ATOMS) for bracket in _scan(levels, floor)]
    else:
        peaks = [
            _climb(levels, *_walk(levels, floor, floor if near.constrained else near.level), 0)
        ]
    level, level_error = max(peaks, key=lambda peak: float(levels.worth(peak[0])))
    constrained = level == floor > 0
    estimates = {name: levels.get(name, level) for name in ("dividends", "ruin_probability")}
    return Optimum(level, floor_error if constrained else level_error, estimates, constrained)


class _Levels:
    """One surplus and horizon under any level, with each solve remembered."""

    def __init__(
        self,
        process: Process,
        dividend_rate: float | None,
        surplus: float,
        horizon: float,
        tolerance: float,
    ) -> None:
        self.process, self.dividend_rate = process, dividend_rate
        self.surplus, self.horizon, self.tolerance = surplus, horizon, tolerance
        self._solved: dict[tuple[str, float, bool], Estimate] = {}

    def get(self, name: str, level: float, rough: bool = False) -> Estimate:
        """An infinite ``level`` means no dividends."""
        if (name, level, rough) not in self._solved:
            strategy: Barrier | Threshold | None = None
            if math.isfinite(level):
                rate = self.dividend_rate
                strategy = Barrier(level) if rate is None else Threshold(level, rate)
            tolerance = max(ROUGH, self.tolerance) if rough else self.tolerance
            surplus, horizons = np.array([self.surplus]), np.array([self.horizon])
            found = solve(self.process, strategy, [name], surplus, horizons, tolerance)
            self._solved[name, level, rough] = found[name][0, 0]
        return self._solved[name, level, rough]

    def worth(self, level: float, rough: bool = False) -> Estimate:
        paid = self.get("dividends", level, rough)
        if not self.process.restart:
            return paid
        # Dividends alone would be highest at level 0, with every claim left to the shareholders.
        cost = self.get("deficit", level, rough)
        return Estimate(paid.value - cost.value, paid.error + cost.error, paid.method)

    def stride(self, level: float) -> float:
        gain = self.process.premium * min(self.horizon, 1 / self.process.claim_rate)
        return max(min(self.process.claims.typical, gain) / 4, SCAN_GROWTH * level)


def _lowest_admissible(levels: _Levels, limit: float, near: Optimum | None) -> tuple[float, float]:
    """The lowest level that keeps ruin within ``limit``, and its error.

    By the secant method on log ψ, which is nearly linear in the level, inside a bracket.
    """
    if float(levels.get("ruin_probability", 0.0, rough=True)) <= limit:
        return 0.0, 0.0
    if levels.dividend_rate is None and math.isinf(levels.horizon):
        raise NoAdmissibleLevel("with no horizon, ruin is certain under every barrier")
    guess = near.level if near and near.level else levels.surplus + levels.process.claims.typical
    if near is None or limit == 0:
        _require_attainable(levels, limit)
    low, high, level, rough = 0.0, math.inf, guess, True
    slope, previous = math.log(max(limit, 1e-300)) / guess, None
    attempts = 0
    while high - low > 1e-9 * low:
        attempts += 1
        ruin = levels.get("ruin_probability", level, rough)
        chance, error = max(float(ruin), 1e-300), float(ruin.error)
        slack = max(levels.tolerance * min(1.0, 100 * limit), error)
        if previous and abs(change := math.log(chance / previous[1])) > 1e-3:
            slope = -abs(change / (level - previous[0])) if level != previous[0] else slope
        if not rough and limit - slack <= chance <= limit:
            return level, (limit - chance + error) / (-slope * chance)
        if not rough or abs(chance - limit) > error:
            low, high = (level, high) if chance > limit else (low, level)
        aim = limit - (0.0 if rough else min(slack, limit) / 2)
        rough = rough and abs(chance - limit) > max(error, 0.03 * limit)
        previous, level = (level, chance), level + math.log(aim / chance) / slope
        if math.isinf(high):
            level = min(max(level, low * (1 + 1e-12)), 3 * previous[0])
            if level > 2 * guess:
                _require_attainable(levels, limit)
        elif not low < level < high or attempts > 12:
            level = (low + high) / 2
    # ψ jumps past the limit here, at an atom of the claims.
    return high, high - low


def _require_attainable(levels: _Levels, limit: float) -> None:
    least = levels.get("ruin_probability", math.inf)
    if float(least) > limit or limit == 0:
        raise NoAdmissibleLevel(
            f"no level keeps ruin within {limit:g} from a surplus of {levels.surplus:g}: even "
            f"with no dividends its probability is {float(least):.4g}"
        )


def _scan(levels: _Levels, floor: float) -> Iterator[tuple[float, float, float]]:
    """Each promising peak above ``floor``, as a level between its two neighbours."""
    tried, worths = [floor], [levels.worth(floor, rough=True)]
    corners = _corners(levels)
    while len(tried) < 2 or not _nothing_better_above(levels, tried[-1], worths):
        if len(tried) > MAX_SCAN:
            raise InputError("the value still rises at every level tried; there is no best level")
        level = tried[-1] + levels.stride(tried[-1])
        tried.append(float(np.min(corners, initial=level, where=corners > tried[-1])))
        worths.append(levels.worth(tried[-1], rough=True))
    values = np.array([float(worth) for worth in worths])
    sides = np.pad(values, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((values > sides[:-2]) & (values >= sides[2:]))
    for index in peaks[np.argsort(-values[peaks])][:3]:
        if values[index] + worths[index].error >= values.max() - 0.05 * abs(values.max()):
            yield tried[max(index - 1, 0)], tried[index], tried[min(index + 1, len(tried) - 1)]


def _corners(levels: _Levels) -> Array:
    """Levels at which the value bends or jumps, so that a narrow peak may stand there."""
    amounts = levels.process.claims.atoms[0]
    if amounts.size > FEW_ATOMS:
        amounts = amounts[:0]
    corners = np.concatenate([[levels.surplus], amounts, np.add.outer(amounts, amounts).ravel()])
    return corners[corners > levels.stride(0.0) / 2]


def _nothing_better_above(levels: _Levels, level: float, worths: list[Estimate]) -> bool:
    process, surplus, horizon = levels.process, levels.surplus, levels.horizon
    best = max(float(worth) for worth in worths)
    if level <= surplus:
        return False
    if process.restart and len(worths) > 8 and max(map(float, worths[-8:])) < best:
        # No bound is known here. The net value has one peak, and the level has tripled since.
        return True
    if process.interest:
        # Nothing is paid before the drift alone reaches the level.
        growth = process.premium / process.interest
        wait = math.log((growth + level) / (growth + surplus)) / process.interest
        income = levels.dividend_rate or process.premium + process.interest * level
        if wait >= horizon:
            return True
        if process.restart or process.discount <= process.interest:
            return False
        # δ·V(b) ≤ c + ib and V(b) ≥ b at the best barrier, which caps it.
        cap = process.premium / (process.discount - process.interest)
        bound = math.exp(-process.discount * wait) * income / process.discount
        return bound <= best or (levels.dividend_rate is None and level > cap)
    if math.isfinite(horizon) and level >= highest_reached(process, surplus, horizon):
        return True
    # Even if ruin never came, reaching the level is worth e^(−Φ(b − u)), and then 1/Φ.
    root = 0.0 if process.restart else passage_rate(process)
    return root > 0 and math.exp(-root * (level - surplus)) / root <= best


def _walk(levels: _Levels, floor: float, start: float) -> tuple[float, float, float]:
    """The peak that lies uphill of ``start``, as a level between two lower neighbours."""
    level = max(start, floor)
    for _ in range(MAX_SCAN):
        stride = levels.stride(level)
        bracket = max(level - stride, floor), level, level + stride
        best = max(bracket[1], bracket[0], bracket[2], key=lambda b: float(levels.worth(b, True)))
        if best == level:
            break
        level = best
    return bracket


def _climb(
    levels: _Levels, low: float, middle: float, high: float, atoms: int
) -> tuple[float, float]:
    """The top of one peak and its error, by parabolas through the best point and its neighbours."""
    amounts, masses = levels.process.claims.atoms
    inside = np.flatnonzero((low < amounts) & (amounts < high) & (levels.dividend_rate is None))
    jumps = amounts[inside[np.argsort(-masses[inside], kind="stable")[:atoms]]]
    tried = {low, middle, high, *jumps.tolist()}
    # With atoms, the peak may be a corner, on which a parabola settles too soon.
    span, kinked = high - low, atoms > 0 and amounts.size > 0
    if len(tried) == 2:
        tried.add((low + high) / 2)
        # Where the value falls clearly from an end of the range, rough solves show it.
        inward = sorted(tried, reverse=middle == high)
        if _falls_from_end(inward, [float(levels.worth(level, True)) for level in inward]):
            return middle, 0.0
    widths = [math.inf, math.inf]
    while True:
        points = sorted(tried)
        values = [float(levels.worth(level)) for level in points]
        top = int(np.argmax(values))
        best = levels.worth(points[top])
        noise = max(float(best.error), 1e-15 * abs(values[top]))
        if top in (0, len(points) - 1):
            inward, falling = (points, values) if top == 0 else (points[::-1], values[::-1])
            gap = inward[1] - inward[0]
            if (
                _falls_from_end(inward, falling)
                or falling[0] - falling[1] <= noise
                or abs(gap) <= 1e-9 * span
            ):
                return points[top], abs(gap)
            tried.add(points[top] + gap / 3)
            continue
        (a, b, c), (fa, fb, fc) = points[top - 1 : top + 2], values[top - 1 : top + 2]
        rise, fall = (fb - fa) / (b - a), (fb - fc) / (c - b)
        bend = (rise + fall) / (c - a)
        if bend == 0:
            return b, c - a
        vertex, blur = (a + b) / 2 + rise / (2 * bend), math.sqrt(2 * noise / bend)
        # What a concave peak between the neighbours could still gain.
        gain = max(rise * (c - b), fall * (b - a))
        settled = not kinked and abs(vertex - b) <= blur and c - a <= span / 3
        if gain <= noise or settled or c - a <= 1e-9 * span:
            return b, max(b - a, c - b) if kinked else min(abs(vertex - b) + 2 * blur, c - a)
        wide = c if c - b > b - a else a
        widths.append(c - a)
        # Parabolas can creep up on a peak from one side. Then close in from the other.
        if abs(vertex - b) < max(blur, abs(wide - b) / 50):
            vertex = b + (wide - b) / 10
        elif c - a > widths[-3] / 2:
            vertex = b + (wide - b) / 3
        tried.add(vertex)


def _falls_from_end(points: list[float], values: list[float]) -> bool:
    """Whether the slope at the first point is downward, by a margin of the change in slope."""
    near, far = ((values[k] - values[0]) / abs(points[k] - points[0]) for k in (1, 2))
    return max(near, near + 3 * (near - far)) < 0
