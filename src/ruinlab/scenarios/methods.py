"""The methods that may be asked for in place of the default, which is the most accurate."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ruinlab.claims.discretise import CHAINS
from ruinlab.errors import one_of, positive, whole


@dataclass(frozen=True)
class Lattice:
    """Cardoso's chain as it stands, with ``beta`` states to a unit of money."""

    beta: float = 100
    chain: Literal["mean", "upper", "lower"] = "mean"

    def __post_init__(self) -> None:
        positive("beta", self.beta)
        one_of("chain", self.chain, CHAINS)


@dataclass(frozen=True)
class Simulation:
    """Exact paths. An estimate's ``error`` is then its standard error."""

    paths: int = 100_000
    seed: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "paths", whole("paths", self.paths, 2))
        object.__setattr__(self, "seed", whole("seed", self.seed))


Method = Lattice | Simulation | None
