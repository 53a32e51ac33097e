"""The dual model's quantities in many digits, from the scale function W and its integrals.

This shares no step with the solvers: it has no ladder heights, matrices or grids.
"""

import functools
import itertools
import math

import mpmath

from ruinlab.claims.families import Exponential

mp = mpmath.mp.clone()


def exponential_scale(process):
    """The k-fold integral of W as a sum of residues, for a force or a drift that is not 0."""
    alpha, lam, c = map(mp.mpf, (process.gains.rate, process.gain_rate, process.expense))

    def integral(k, z, force):
        middle = (lam + force) / c - alpha
        gap = mp.sqrt(middle**2 + 4 * alpha * force / c)
        roots = (middle + gap) / 2, (middle - gap) / 2
        terms = [(alpha + r) * z**k / math.factorial(k) * mp.hyp1f1(1, k + 1, r * z) for r in roots]
        return (terms[0] - terms[1]) / (c * gap)

    return integral


def atomic_scale(process):
    """The same for gains on a few amounts: a finite series over the sums of n gains."""
    amounts, masses = ([mp.mpf(x) for x in column] for column in process.gains.atoms)
    masses = [mass / sum(masses) for mass in masses]
    lam, c = mp.mpf(process.gain_rate), mp.mpf(process.expense)

    def integral(k, z, force):
        total = 0
        for counts in itertools.product(*(range(int(z / x) + 1) for x in amounts)):
            n, left = sum(counts), z - mp.fdot(counts, amounts)
            if left >= 0:
                ways = mp.fprod(p**j / mp.factorial(j) for p, j in zip(masses, counts, strict=True))
                growth = mp.hyp1f1(n + 1, n + k + 1, (lam + force) / c * left)
                size = left ** (n + k) * mp.factorial(n) / mp.factorial(n + k)
                total += (-lam / c) ** n * ways * size * growth / c
        return total

    return integral


def inverted_scale(process, transform):
    """The same from the gains' Laplace transform, on Talbot's contour."""
    lam, c, nodes = mp.mpf(process.gain_rate), mp.mpf(process.expense), 32

    @functools.cache
    def contour(z, force):
        radius, points = mp.mpf(2 * nodes) / 5 / z, []
        for j in range(nodes):
            angle = mp.pi * j / nodes
            bend = angle * mp.cot(angle) if j else 1
            weight = 1 + 1j * (angle + (bend - 1) * mp.cot(angle)) if j else mp.mpf(0.5)
            s = (lam + force) / c + radius * (bend + 1j * angle)
            kappa = c * s - lam - force + lam * transform(s)
            points.append((s, radius / nodes * weight * mp.exp(s * z) / kappa))
        return points

    def integral(k, z, force):
        if z == 0:
            return (k == 0) / c
        return mp.re(sum(term / s**k for s, term in contour(z, force)))

    return integral


def reference(process, level, surplus, scale, digits=40):
    """{quantity: value} for one surplus up to the level. ``scale`` is one of the above."""
    with mp.workdps(digits):
        integral = functools.cache(scale(process))
        lam, c, delta, b = map(
            mp.mpf, (process.gain_rate, process.expense, process.discount, level)
        )
        z, moments = b - surplus, [1, process.gains.moment(1), process.gains.moment(2)]
        if isinstance(process.gains, Exponential):
            # Far below a high barrier, even the moments' last digits would show.
            moments = [math.factorial(n) / mp.mpf(process.gains.rate) ** n for n in range(3)]

        def forced(n, k, z, force):
            """The k-fold integral of λ·W∗E[(X − ·)ⁿ; X > ·], from its transform."""
            if n == 0:
                known = c * integral(k, z, force) - force * integral(k + 1, z, force)
                return known - z**k / math.factorial(k)
            return lam * moments[n] * integral(k + 1, z, force) - n * forced(n - 1, k + 1, z, force)

        def phi(n, z, force):
            ratio = integral(0, z, force) / integral(0, b, force)
            return ratio * forced(n, 0, b, force) - forced(n, 0, z, force)

        def second_paying(z):
            return phi(2, z, 2 * delta) + 2 * phi(1, z, 2 * delta) * first_at_b

        zero = mp.zero
        first_at_b = phi(1, zero, delta) / (1 - phi(0, zero, delta))
        second_at_b = second_paying(zero) / (1 - phi(0, zero, 2 * delta))
        first = phi(1, z, delta) + phi(0, z, delta) * first_at_b
        second = second_paying(z) + phi(0, z, 2 * delta) * second_at_b
        return {
            "dividends": float(first),
            "dividends_sd": float(mp.sqrt(second - first**2)),
            "dividend_probability": float(phi(0, z, zero)),
            "dividend_count": float(phi(0, z, zero) / (1 - phi(0, zero, zero))),
        }
