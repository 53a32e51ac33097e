"""Root finding."""

from __future__ import annotations

from collections.abc import Callable


def increasing_root(function: Callable[[float], float], low: float, high: float) -> float:
    """The root of an increasing ``function`` in [low, high], or the end that is nearer to it."""
    from scipy.optimize import brentq

    if function(low) >= 0:
        return low
    if function(high) <= 0:
        return high
    # The function may overflow near an end, and Brent's method needs finite values.
    return float(
        brentq(lambda x: min(max(function(x), -1e100), 1e100), low, high, xtol=1e-300, maxiter=999)
    )
