"""Exact answers for the classical model, by routes that share nothing with its solvers."""

import math
from itertools import pairwise

import mpmath
import numpy as np
from scipy import integrate, special, stats


def exponential_claims(
    quantity,
    surplus,
    horizon,
    *,
    rate,
    claim_rate,
    premium,
    discount=0.0,
    strategy=None,
    restart=False,
):
    """Any quantity for exponential claims. ``strategy`` is as a scenario file writes it."""
    if quantity == "ruin_probability":
        discount, restart = 0.0, False
    excess = 0.0
    if strategy and strategy["type"] == "barrier" and surplus > strategy["level"]:
        excess, surplus = (
            (surplus - strategy["level"]) * (quantity == "dividends"),
            strategy["level"],
        )

    def for_ever(force):
        return _for_ever(quantity, surplus, rate, claim_rate, premium, force, strategy, restart)

    if math.isinf(horizon):
        return excess + for_ever(np.array([discount + 0j]))[0].real
    return excess + _invert(lambda s: for_ever(discount + s) / s, horizon)


def _for_ever(quantity, u, alpha, lam, c, force, strategy, restart):
    """The solution A·e^(r1(u−b)) + B·e^(r2·u) of the differential equation, at complex forces."""

    def roots(speed):
        half = ((lam + force) / speed - alpha) / 2
        gap = np.sqrt(half**2 + alpha * force / speed)
        return half + gap, half - gap

    r1, r2 = roots(c)
    penalty = {"ruin_probability": 1.0, "deficit": 1 / alpha, "dividends": 0.0}[quantity]
    # The integral term leaves a multiple of e^(−αu), which must cancel.
    first, second = alpha / (alpha + r1) - restart, (alpha + r1) * c / lam - restart
    if strategy is None:
        return penalty / second * np.exp(r2 * u)
    b, paid = strategy["level"], quantity == "dividends"
    if strategy["type"] == "barrier":
        up, down, target = r1, r2, 1.0 * paid
    else:
        # Above b the solution is annuity + C·e^(s2(u−b)); it and c·x′ + dividends are continuous.
        kept = c - strategy["dividend_rate"]
        s2 = roots(kept)[1]
        annuity = strategy["dividend_rate"] / force if paid else 0.0
        up, down = c * r1 - kept * s2, c * r2 - kept * s2
        target = paid * strategy["dividend_rate"] - kept * s2 * annuity
    first, down = first * np.exp(-r1 * b), down * np.exp(r2 * b)
    determinant = first * down - second * up
    big, small = (penalty * down - second * target), (first * target - penalty * up)
    low = min(u, b)
    below = (big * np.exp(r1 * (low - b)) + small * np.exp(r2 * low)) / determinant
    return below if u <= b else annuity + (below - annuity) * np.exp(s2 * (u - b))


def _invert(transform, t, terms=40_000):
    """Bromwich's integral as a filtered Fourier series, unharmed by a kink at another time."""
    period, k = 4 * t, np.arange(terms)
    s = (32 + 2j * math.pi * k) / period
    series = (transform(s) * np.exp(s * t)).real * np.exp(-36 * (k / terms) ** 8)
    return 2 / period * (math.fsum(series) - series[0] / 2)


def constant_claims_ruin(surplus, horizon, *, claim_rate, premium):
    """ψ with no dividends when every claim is 1: Erlang's formula, or Seal's."""
    if math.isinf(horizon):
        with mpmath.workdps(100):
            load = mpmath.mpf(claim_rate) / premium
            heights = [load * (k - mpmath.mpf(surplus)) for k in range(int(surplus) + 1)]
            terms = (x**k * mpmath.exp(-x) / mpmath.factorial(k) for k, x in enumerate(heights))
            return float(1 - (1 - load) * sum(terms))

    def survival_from_zero(t):
        counts = np.arange(int(premium * t) + 1)
        return stats.poisson.pmf(counts, claim_rate * t) @ (1 - counts / (premium * t)) if t else 1

    top = surplus + premium * horizon
    recoveries = [
        stats.poisson.pmf(k, claim_rate * (k - surplus) / premium)
        * survival_from_zero((top - k) / premium)
        for k in range(int(surplus) + 1, int(top) + 1)
    ]
    return stats.poisson.sf(int(top), claim_rate * horizon) + sum(recoveries)


def gamma_claims_ruin(surplus, horizon, *, shape, rate, claim_rate, premium):
    """Finite-time ψ with no dividends, by Seal's formula with the law of S(t) as a series."""
    counts = np.arange(1, int(claim_rate * horizon + 12 * math.sqrt(claim_rate * horizon) + 30))
    shapes = shape * counts

    def poisson(t):
        return np.exp(
            counts * math.log(claim_rate * t) - claim_rate * t - special.gammaln(counts + 1)
        )

    def survival_from_zero(t):
        x = rate * premium * t
        inside = special.gammainc(shapes, x) - shapes / x * special.gammainc(shapes + 1, x)
        return math.exp(-claim_rate * t) + poisson(t) @ inside

    def recovery(t):
        x = rate * (surplus + premium * t)
        density = rate * np.exp((shapes - 1) * math.log(x) - x - special.gammaln(shapes))
        return premium * (poisson(t) @ density) * survival_from_zero(horizon - t)

    below = poisson(horizon) @ special.gammaincc(shapes, rate * (surplus + premium * horizon))
    return below + integrate.quad(recovery, 0, horizon, epsabs=1e-13, epsrel=1e-13, limit=200)[0]


def lomax_ultimate_ruin(surplus, *, shape, scale, claim_rate, premium):
    """ψ with no dividends, by integrating its transform around the branch cut."""
    load = claim_rate * scale / (shape - 1) / premium

    def along_the_cut(x):
        s = mpmath.mpc(-x, 1e-30)
        ladder = (shape - 1) * mpmath.exp(s * scale) * mpmath.expint(shape, s * scale)
        return float(
            -mpmath.exp(-surplus * x) * ((1 - load) / (1 - load * ladder) / x).imag / math.pi
        )

    edges = [0, *np.geomspace(1e-3, 60, 8) / scale]
    with mpmath.workdps(20):
        pieces = [
            integrate.quad(along_the_cut, a, b, epsabs=1e-13, epsrel=1e-12)[0]
            for a, b in pairwise(edges)
        ]
    return abs(sum(pieces))
