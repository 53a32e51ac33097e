"""Turns each strategy and its horizons into problems on a bounded range of surplus and time.

Each public function takes ascending horizons above 0, and returns values and errors with axes for
the surplus, the horizon and the quantity.
"""

from __future__ import annotations

import math

import numpy as np

from ruinlab.errors import InputError
from ruinlab.models.classical.process import Process
from ruinlab.models.moving_barrier import long_run
from ruinlab.models.moving_barrier.dynamics import Dynamics, gain, travel_time
from ruinlab.models.moving_barrier.refinement import Problem, refine
from ruinlab.models.strategies import LogBarrier, Threshold
from ruinlab.numerics.estimate import Array

#: No horizon spans more claims than this.
MAX_CLAIMS = 1e15
#: An undiscounted total is refused if it takes more claims than this to earn.
LONGEST_LIFE = 1e40
#: The share of the tolerance that cutting off the surplus or the time may use.
CUT_OFF = 0.01
REMEDY = "give a discount above 0 or a finite horizon"

Solved = tuple[Array, Array]


def flat_barrier(
    process: Process,
    level: float,
    names: list[str],
    surplus: Array,
    horizons: Array,
    tolerance: float,
) -> Solved:
    dynamics = Dynamics(process, level)
    values, errors = _blank(names, surplus, horizons)
    finite = np.isfinite(horizons)
    amounts = [k for k, name in enumerate(names) if name != "ruin_probability"]
    if not finite.all():
        values[:, -1] = 1.0  # Ruin is certain; the amounts follow.
    if not finite.all() and amounts:
        wanted = [names[k] for k in amounts]
        if process.restart and not process.discount:
            raise _infinite(wanted[0], "the process never ends")
        value, error = refine(Problem(dynamics, wanted, surplus, horizons[-1:]), tolerance)
        if not process.discount:
            _require_settled(process, wanted, value[:, 0], error[:, 0])
        values[:, -1:, amounts], errors[:, -1:, amounts] = value, error
    if finite.any():
        problem = Problem(dynamics, names, surplus, horizons[finite])
        values[:, finite], errors[:, finite] = refine(problem, tolerance)
    return values, errors


def no_barrier(
    process: Process,
    threshold: Threshold | None,
    names: list[str],
    surplus: Array,
    horizons: Array,
    tolerance: float,
) -> Solved:
    """With interest, a surplus that is high enough is as good as safe."""
    finite = np.isfinite(horizons)
    if "dividends" in names and not process.discount and not finite.all():
        raise _infinite("dividends", "with interest the company may survive for ever")
    base = max(float(surplus.max()), threshold.level if threshold else 0.0)
    typical = process.claims.typical
    heights = (base + typical) * 2.0 ** np.arange(
        math.log2(long_run.HIGHEST_TOP * typical / (base + typical))
    )
    falls, deficits = long_run.escape_bounds(process, heights, "deficit" in names)
    present = np.exp(
        -process.discount * np.array([travel_time(process, base, base + h) for h in heights])
    )
    values, errors = _blank(names, surplus, horizons)
    for chosen in (finite, ~finite):
        if not chosen.any():
            continue
        longest = horizons[chosen][-1]
        annuity = min(longest, 1 / process.discount if process.discount else math.inf)
        lost = {
            "ruin_probability": falls,
            "deficit": present * deficits,
            "dividends": present
            * falls
            * (threshold.dividend_rate * annuity if threshold and annuity < math.inf else 0),
        }
        cuts = np.column_stack([lost[name] for name in names])
        units = [1.0 if name == "ruin_probability" else min(typical, 1.0) for name in names]
        enough = np.all(cuts <= CUT_OFF * tolerance * np.array(units), axis=1)
        index = int(enough.argmax()) if enough.any() else -1
        reach = base + 2 * float(gain(process, base, longest)) + typical
        safe = base + heights[index] < reach
        top = base + heights[index] if safe else reach
        dynamics = Dynamics(process, top, pays_excess=False, safe=safe, threshold=threshold)
        value, error = refine(Problem(dynamics, names, surplus, horizons[chosen]), 0.9 * tolerance)
        values[:, chosen], errors[:, chosen] = value, error + (cuts[index] if safe else 0.0)
    return values, errors


def log_barrier(
    process: Process,
    barrier: LogBarrier,
    names: list[str],
    surplus: Array,
    horizons: Array,
    tolerance: float,
) -> Solved:
    """An infinite horizon becomes a late one, plus an estimate of what is left."""
    pace = math.exp(math.log(barrier.growth) - barrier.level)
    finite = np.isfinite(horizons)
    certain = long_run.ruin_is_certain(process)
    open_ = [] if finite.all() else [n for n in names if n != "ruin_probability" or not certain]
    undiscounted = [n for n in open_ if n == "ruin_probability" or not process.discount]
    if "dividends" in undiscounted and (process.restart or not certain):
        raise _infinite("dividends", "the company may go on for ever")
    if "deficit" in undiscounted and process.restart and certain:
        raise _infinite("deficit", "ruin recurs for ever")

    def stands_until(time: float) -> bool:
        return pace * time <= 1e-15 * process.claims.typical

    if certain and stands_until(LONGEST_LIFE / process.claim_rate):
        return flat_barrier(process, barrier.level, names, surplus, horizons, tolerance)

    latest = MAX_CLAIMS / process.claim_rate
    end = 30 / process.discount if len(open_) > len(undiscounted) else 0.0
    late_ruin = long_run.LateRuin(process, barrier.growth) if undiscounted and not certain else None
    if late_ruin:
        rise = late_ruin.height_for(CUT_OFF * tolerance) - barrier.level
        risen = 0.0 if rise <= 0 else math.expm1(min(rise, 700)) / pace if pace else math.inf
        end = max(end, long_run.settling_time(process), risen)
    elif undiscounted:
        end = latest
    # Three late times show how fast an undiscounted total settles.
    late = min(end, latest) / np.array(
        [100.0, 10.0, 1.0] if undiscounted else [1.0] if open_ else []
    )
    times = np.union1d(horizons[finite], late)
    values, errors = _blank(names, surplus, horizons)
    values[:, ~finite] = 1.0
    if not times.size:
        return values, errors
    dynamics = Dynamics(process, barrier.level, 0.0 if stands_until(times[-1]) else pace)
    value, error = refine(Problem(dynamics, names, surplus, times), 0.9 * tolerance)
    asked, last = np.searchsorted(times, horizons[finite]), np.searchsorted(times, late)
    values[:, finite], errors[:, finite] = value[:, asked], error[:, asked]
    for name in open_:
        k = names.index(name)
        total, doubt = value[:, last[-1], k], error[:, last[-1], k]
        height = barrier.level + math.log1p(pace * late[-1])
        if name in undiscounted:
            bound = late_ruin.above(height) if late_ruin else math.inf
            if name != "ruin_probability":
                bound *= 1 + process.claims.typical + np.abs(total)
            rest, unsure = _remainder(value[:, last, k], doubt, bound)
            total, doubt = total + rest, doubt + unsure
            _require_settled(process, [name], total[:, None], doubt[:, None])
        else:
            rate = (
                process.premium + process.interest * (height + 1)
                if name == "dividends"
                else process.expected_claims
            )
            doubt = doubt + rate / process.discount * math.exp(-process.discount * late[-1])
        values[:, -1, k], errors[:, -1, k] = total, doubt
    return values, errors


def _remainder(totals: Array, noise: Array, bound: Array | float) -> Solved:
    """What is still to come, and its error, if each decade gains a fixed share of the last."""
    earlier, later = np.abs(np.diff(totals, axis=1)).T
    falling = later < earlier
    rest = later**2 / np.where(falling, earlier - later, np.inf)
    # Gains that are lost in the error of the totals say nothing, unless nothing is left to gain.
    spent = np.isinf(bound) & (later <= noise)
    unsure = np.where(falling & (later > noise), 2 * rest + noise, np.where(spent, later, np.inf))
    return np.minimum(rest, bound), np.minimum(unsure, bound + later)


def _require_settled(process: Process, names: list[str], values: Array, errors: Array) -> None:
    """Refuse an undiscounted total that rests on a rate of ruin too small to resolve."""
    for name, value, error in zip(names, values.T, errors.T, strict=True):
        unit = 1.0 if name == "ruin_probability" else process.claims.typical
        if not np.all((error < 0.1 * (np.abs(value) + unit)) & (value < LONGEST_LIFE * unit)):
            remedy = "give a finite horizon" if name == "ruin_probability" else REMEDY
            raise InputError(
                f"{name} over an infinite horizon cannot be computed: ruin comes so late "
                f"that the total does not settle; {remedy}"
            )


def _infinite(name: str, cause: str) -> InputError:
    verb = "are" if name == "dividends" else "is"
    return InputError(f"the undiscounted {name} {verb} infinite, as {cause}; {REMEDY}")


def _blank(names: list[str], surplus: Array, horizons: Array) -> Solved:
    shape = (surplus.size, horizons.size, len(names))
    return np.zeros(shape), np.zeros(shape)
