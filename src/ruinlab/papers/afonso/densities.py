"""A density as the configuration writes it: a sum of terms e^(−rate·x)·(cos, sin)(frequency·x)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ruinlab.claims.rational import MatrixExponential

Terms = Sequence[Mapping[str, float]]


def complex_terms(density: Terms) -> list[tuple[complex, complex]]:
    """Pairs (a, β) such that the density is the real part of Σ a·e^(−βx)."""
    return [
        (
            complex(term.get("cos", 0), term.get("sin", 0)),
            complex(term["rate"], term.get("frequency", 0)),
        )
        for term in density
    ]


def law_of(density: Terms) -> MatrixExponential:
    return MatrixExponential.from_terms([(a, 0, rate) for a, rate in complex_terms(density)])
