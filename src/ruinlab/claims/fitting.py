"""Fitting a family to observed amounts by maximum likelihood.

Above a reporting threshold the likelihood is that of the law given that a claim exceeds it,
and that conditional law is also the result. A claim rate counts reported claims only, so
pairing it with the unconditional law would count each reported claim as a smaller one.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ruinlab.claims.distribution import Distribution
from ruinlab.claims.families import Exponential, Gamma, Lognormal, Lomax, Pareto, Weibull
from ruinlab.claims.reported import Reported
from ruinlab.errors import InputError, one_of
from ruinlab.numerics.estimate import Array

MIN_DISTINCT_AMOUNTS = 3


@dataclass(frozen=True)
class _Search:
    """A family in two coordinates that are free of units and along which the search is easy.

    ``law`` takes the shape, the second coordinate and the amounts' geometric mean. ``start``
    takes the deviation of their logarithms, and gives the first shape to try.
    """

    law: Callable[[float, float, float], Distribution]
    start: Callable[[float], float]
    shapes: tuple[float, float]


_SEARCHES = {
    "gamma": _Search(
        lambda shape, y, unit: Gamma(shape, (1 + shape) * math.exp(y) / unit),
        lambda spread: spread**-2,
        (1e-3, 1e7),
    ),
    "lognormal": _Search(
        lambda sdlog, y, unit: Lognormal(math.log(unit) + y * sdlog * (1 + sdlog), sdlog),
        lambda spread: spread,
        (1e-6, 8),
    ),
    "weibull": _Search(
        lambda shape, y, unit: Weibull(shape, unit * math.exp(y / shape)),
        lambda spread: 1 / spread,
        (0.03, 1e4),
    ),
    "lomax": _Search(
        lambda shape, y, unit: Lomax(shape, unit * shape * math.exp(y)),
        lambda spread: 2.0,
        (1e-2, 1e4),
    ),
}
FITTED_FAMILIES = ("exponential", *_SEARCHES, "pareto")


@dataclass(frozen=True)
class Fit:
    """``law`` is what a model should use. If the likelihood has no maximum, but rises towards
    a limit outside the family, ``is_maximum`` is false and ``law`` is close to that limit."""

    family: str
    parameters: dict[str, float]
    law: Distribution
    log_likelihood: float
    aic: float
    is_maximum: bool

    def __str__(self) -> str:
        listed = ", ".join(f"{name} {value:.6g}" for name, value in self.parameters.items())
        return f"{self.family} ({listed})"


def fit(amounts: Array, family: str, threshold: float | None = None) -> Fit:
    one_of("fit", family, FITTED_FAMILIES)
    values, counts = np.unique(amounts, return_counts=True)
    if values.size < MIN_DISTINCT_AMOUNTS:
        raise InputError(f"fit needs at least {MIN_DISTINCT_AMOUNTS} different amounts")
    if values[0] <= 0:
        raise InputError(
            "fit needs amounts above 0; set a threshold, with skip: [below_threshold], "
            "to leave the zeros out"
        )
    if threshold is not None and values[0] < threshold:
        raise InputError(f"the amount {values[0]:g} is below the threshold {threshold:g}")
    shares = counts / amounts.size

    def reported(law: Distribution) -> Distribution:
        return law if threshold is None or isinstance(law, Pareto) else Reported(law, threshold)

    def mean_log_likelihood(law: Distribution) -> float:
        return float(shares @ reported(law).log_pdf(values))

    law: Any
    free, is_maximum = 2, True
    if family == "exponential":
        law, free = Exponential(1 / float(shares @ values - (threshold or 0))), 1
    elif family == "pareto":
        minimum = float(threshold or values[0])
        law = Pareto(1 / float(shares @ np.log(values / minimum)), minimum)
        free = 1 if threshold else 2
    else:
        law, is_maximum = _maximise(_SEARCHES[family], mean_log_likelihood, np.log(amounts))
    total = amounts.size * mean_log_likelihood(law)
    return Fit(
        family, dataclasses.asdict(law), reported(law), total, 2 * (free - total), is_maximum
    )


def rank(amounts: Array, threshold: float | None = None) -> list[Fit]:
    """The fits by rising AIC, with those that have no maximum last.

    A family is left out if its likeliest law is beyond floating point.
    """
    fits, refusals = [], []
    for family in FITTED_FAMILIES:
        try:
            fits.append(fit(amounts, family, threshold))
        except InputError as error:
            refusals.append(error)
    if not fits:
        raise refusals[0]
    return sorted(fits, key=lambda each: (not each.is_maximum, each.aic))


def goodness(law: Distribution, amounts: Array) -> tuple[float, float]:
    """The Kolmogorov–Smirnov distance and the Cramér–von Mises statistic; smaller is closer."""
    size = amounts.size
    gaps = law.cdf(np.sort(amounts)) - (np.arange(size) + 0.5) / size
    return float(np.abs(gaps).max() + 0.5 / size), float(gaps @ gaps + 1 / (12 * size))


def _maximise(
    search: _Search, likelihood: Callable[[Distribution], float], logs: Array
) -> tuple[Distribution, bool]:
    """The likeliest law, and whether it lies inside the range searched rather than at its edge."""
    from scipy.optimize import minimize

    unit = math.exp(logs.mean())
    low, high = np.log(search.shapes)

    def law_at(point: Array) -> Distribution:
        return search.law(math.exp(point[0]), float(point[1]), unit)

    def cost(point: Array) -> float:
        if not (low <= point[0] <= high and abs(point[1]) <= 12):
            return math.inf
        try:
            value = -likelihood(law_at(point)) - math.log(unit)
        except (InputError, OverflowError):
            return math.inf
        return math.inf if math.isnan(value) else value

    point = np.array([np.clip(math.log(search.start(logs.std())), low + 1, high - 1), 0.0])
    with np.errstate(all="ignore"):
        # Nelder and Mead's simplex can collapse early, so it starts again from where it stopped.
        for size in (0.5, 0.01):
            simplex = point + size * np.array([[0, 0], [-1, 0], [0, -1]])
            options = {"initial_simplex": simplex, "xatol": 1e-8, "fatol": 1e-12, "maxfev": 1000}
            point = minimize(cost, point, method="Nelder-Mead", options=options).x
        steps = 0.02 * np.vstack([np.eye(2), -np.eye(2)])
        return law_at(point), all(math.isfinite(cost(point + step)) for step in steps)
