"""What the two grid solvers share: how grids are refined, and read between their nodes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ruinlab.errors import InputError
from ruinlab.models.classical.process import Process
from ruinlab.numerics.estimate import Array
from ruinlab.numerics.extrapolation import Refinement
from ruinlab.numerics.interpolation import Reader


@dataclass(frozen=True)
class Scheme:
    """How far the smoothness of the claim law can be exploited."""

    growth: float
    points: int
    depths: tuple[int, ...]

    def refinement(self) -> Refinement:
        return Refinement(self.depths)


SMOOTH = Scheme(growth=1.5, points=8, depths=(0, 1, 3))
#: Atoms and kinks fall differently on each grid, which only halving the spacing outruns.
ROUGH = Scheme(growth=2.0, points=6, depths=(0, 1))


def scheme_for(process: Process) -> Scheme:
    return SMOOTH if process.claims.is_smooth else ROUGH


def first_spacing(process: Process) -> float:
    """A quarter of a typical claim, or of the premium earned between claims if that is less."""
    between_claims = process.premium / (process.claim_rate + process.discount)
    # Not exactly a quarter: round claims on the nodes of only some grids converge erratically.
    return 0.243 * min(process.claims.typical, between_claims)


def too_large(nodes: float, limit: int) -> InputError:
    return InputError(
        f"the surplus, level and horizon span so many claims that a grid needs {nodes:,.0f} "
        f"points, and the limit is {limit:,}; use method: {{type: simulation}}"
    )


@dataclass(frozen=True)
class Stretch:
    """``count`` equally spaced nodes over which the surplus rises at one ``speed``.

    They are the entries from ``offset`` on of a solution's vector.
    """

    start: float
    spacing: float
    count: int
    speed: float
    offset: int = 0

    def reader(self, surplus: Array, points: int) -> Reader:
        return Reader((surplus - self.start) / self.spacing, points, self.count)

    def amounts(self, reader: Reader) -> Array:
        return self.start + self.spacing * reader.indices

    def read(
        self,
        process: Process,
        reader: Reader,
        surplus: Array,
        values: Array,
        errors: Array,
        jump: Array | float,
    ) -> tuple[Array, Array]:
        """Interpolate ``values[..., surplus, point]``, minding the kinks that the claim law causes.

        A claim that just ruins changes the value by ``jump`` against one that just does not. So
        the slope holds the term −(λ/speed)·jump·sf(u), which is as rough as the law. Its integral
        is known, and is taken out before interpolating.
        """
        size = np.asarray(process.claim_rate / self.speed * jump)[..., None]
        limited_mean = process.claims.limited_mean
        known = limited_mean(self.amounts(reader)) - limited_mean(surplus)[:, None]
        if process.claims.is_smooth and float(process.claims.origin_power).is_integer():
            return reader(values, errors)
        return reader(values + size[..., None] * known, errors)
