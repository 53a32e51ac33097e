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
from ruinlab.numerics.exponential import annuity
from ruinlab.numerics.peaks import climb, falls_from_end

#: The tolerance of the solves that only steer the search.
STEERING_TOLERANCE = 1e-2
MAX_SCAN = 250
#: How many atoms of the claims are tried as barriers around a peak.
MAX_ATOMS = 400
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
    final = _Levels(process, dividend_rate, non_negative("surplus", surplus), horizon, tolerance)
    levels = final
    if math.isfinite(horizon) and 0 < process.claims.atoms[0].size <= FEW_ATOMS:
        # Such claims take seconds a solve to go further, which the search cannot afford.
        levels = _Levels(process, dividend_rate, surplus, horizon, max(tolerance, 1e-3))
    if math.isinf(horizon) and _waiting_is_free(process, dividend_rate):
        raise InputError(
            "with no horizon, a best level needs a discount above the interest (which is 0 by "
            "default): otherwise waiting costs nothing"
        )
    floor, floor_error = 0.0, 0.0
    if ruin_limit is not None and probability("ruin_limit", ruin_limit) < 1:
        floor, floor_error = _lowest_admissible(final, ruin_limit, near)
    if horizon == 0:
        return Optimum(0.0, 0.0, final.outcome(0.0))
    if near is None:
        brackets = list(_scan(levels, floor))
    else:
        brackets = [_walk(levels, floor, floor if near.constrained else near.level)]
    peaks = [_refine(levels, *bracket, thorough=near is None) for bracket in brackets]
    level, level_error = max(peaks, key=lambda peak: float(levels.worth(peak[0])))
    constrained = level == floor > 0
    error = floor_error if constrained else level_error
    return Optimum(level, error, final.outcome(level), constrained)


def _ruin_is_certain(process: Process, dividend_rate: float | None) -> bool:
    """Whether ruin comes in the end under every barrier or, with a rate, every threshold."""
    if dividend_rate is None:
        return True
    return not process.interest and process.premium - dividend_rate <= process.expected_claims


def _waiting_is_free(process: Process, dividend_rate: float | None) -> bool:
    if process.discount == 0:
        return process.interest > 0 or process.premium >= process.expected_claims
    return dividend_rate is None and process.interest >= process.discount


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
            tolerance = max(STEERING_TOLERANCE, self.tolerance) if rough else self.tolerance
            surplus, horizons = np.array([self.surplus]), np.array([self.horizon])
            found = solve(self.process, strategy, [name], surplus, horizons, tolerance)
            self._solved[name, level, rough] = found[name][0, 0]
        return self._solved[name, level, rough]

    def outcome(self, level: float) -> dict[str, Estimate]:
        return {name: self.get(name, level) for name in ("dividends", "ruin_probability")}

    def worth(self, level: float, rough: bool = False) -> Estimate:
        paid = self.get("dividends", level, rough)
        if not self.process.restart:
            return paid
        # Dividends alone would be highest at level 0, with every claim left to the shareholders.
        cost = self.get("deficit", level, rough)
        return Estimate(paid.value - cost.value, paid.error + cost.error, paid.method)

    def stride(self, level: float) -> float:
        """A part of a claim, or a share of the level if that is more."""
        gain = self.process.premium * min(self.horizon, 1 / self.process.claim_rate)
        # A threshold's value is smoother than a barrier's, and a low one is slow to solve.
        part, share = (0.25, 0.15) if self.dividend_rate is None else (0.75, 0.3)
        return max(part * min(self.process.claims.typical, gain), share * level)


def _lowest_admissible(levels: _Levels, limit: float, near: Optimum | None) -> tuple[float, float]:
    """The lowest level that keeps ruin within ``limit``, and its error.

    By the secant method on log ψ, which is nearly linear in the level, inside a bracket.
    """
    if float(levels.get("ruin_probability", 0.0, rough=True)) <= limit:
        return 0.0, 0.0
    if math.isinf(levels.horizon) and _ruin_is_certain(levels.process, levels.dividend_rate):
        raise NoAdmissibleLevel("with no horizon, ruin is certain at every level")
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
        # A rough value and a fine one beside it would give a slope that is mostly error.
        turning_fine = rough and abs(chance - limit) <= max(error, 0.03 * limit)
        previous = None if turning_fine else (level, chance)
        rough, furthest = rough and not turning_fine, 3 * level
        level += math.log(aim / chance) / slope
        if math.isinf(high):
            level = min(max(level, low * (1 + 1e-12)), furthest)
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
    if not process.interest and _ceiling(levels, level) <= best:
        return True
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
        endless = levels.dividend_rate is None and process.discount <= process.interest
        if process.restart or process.discount == 0 or endless:
            return False
        # δ·V(b) ≤ c + ib and V(b) ≥ b at the best barrier, which caps it.
        if levels.dividend_rate is None and process.discount * level > income:
            return True
        return math.exp(-process.discount * wait) * income / process.discount <= best
    return math.isfinite(horizon) and level >= highest_reached(process, surplus, horizon)


def _ceiling(levels: _Levels, level: float) -> float:
    """What no level from ``level`` on can pay more than, if there is no interest."""
    process, horizon, gap = levels.process, levels.horizon, level - levels.surplus
    lifetime = float(annuity(np.asarray(horizon), process.discount))
    most = (levels.dividend_rate or process.premium) * lifetime
    if gap < 0 and levels.dividend_rate is not None:
        return most
    # Even if ruin never came, reaching the level is worth e^(−Φ(b − u)), and then at most 1/Φ.
    root = 0.0 if process.restart else passage_rate(process)
    if root > 0:
        most = min(most, 1 / root) * math.exp(-root * max(gap, 0.0))
    return max(-gap, 0.0) + most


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


def _refine(
    levels: _Levels, low: float, middle: float, high: float, thorough: bool
) -> tuple[float, float]:
    """The top of one peak, and its error. A ``thorough`` search minds the claims' atoms."""
    amounts = levels.process.claims.atoms[0]
    tried, doubt = {low, middle, high}, 0.0
    if thorough and levels.dividend_rate is None:
        # The value jumps up where a barrier passes an atom, so each atom is a peak of its own.
        inside = amounts[(low < amounts) & (amounts < high)]
        most = MAX_ATOMS if math.isinf(levels.horizon) else MAX_ATOMS // 8
        nearest = inside[np.argsort(np.abs(inside - middle), kind="stable")[:most]].tolist()
        tried.update(sorted(nearest, key=lambda level: float(levels.worth(level, True)))[-5:])
        doubt = high - low if inside.size > most else 0.0
    if len(tried) == 2:
        tried.add((low + high) / 2)
        # Where the value falls clearly from an end of the range, rough solves show it.
        inward = sorted(tried, reverse=middle == high)
        if falls_from_end(inward, [float(levels.worth(level, True)) for level in inward]):
            return middle, 0.0
    smooth = not (thorough and amounts.size)
    level, error = climb(levels.worth, tried, 0.0 if smooth else levels.tolerance, smooth)
    return level, max(error, doubt)
