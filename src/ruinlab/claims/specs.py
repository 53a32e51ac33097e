"""Laws by name, as configuration and scenario files write them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping

from ruinlab.claims.distribution import Distribution
from ruinlab.claims.empirical import Constant
from ruinlab.claims.families import Exponential, Gamma, Lognormal, Lomax, Pareto, Weibull
from ruinlab.claims.mixture import Mixture
from ruinlab.claims.rational import PhaseType
from ruinlab.errors import InputError, keyed, naming, one_of

#: A family's keys are the names of its constructor's arguments.
FAMILIES: dict[str, Callable[..., Distribution]] = {
    "exponential": Exponential,
    "gamma": Gamma,
    "lognormal": Lognormal,
    "weibull": Weibull,
    "lomax": Lomax,
    "pareto": Pareto,
    "constant": Constant,
    "mixture": Mixture,
    "phase_type": PhaseType,
}


def from_spec(spec: object, name: str = "claims") -> Distribution:
    """Build the law that ``{family: ..., ...}`` describes; ``name`` is its key, for messages."""
    if not isinstance(spec, Mapping) or "family" not in spec:
        raise InputError(f"{name} must name a family, as in {{family: exponential, rate: 1}}")
    family = one_of(f"{name}.family", spec["family"], FAMILIES)
    if family == "pareto" and "scale" in spec:
        raise InputError(
            f"{name}: pareto takes shape and minimum; for the law that starts at 0 "
            "and has a scale, write family: lomax"
        )
    keys = list(inspect.signature(FAMILIES[family]).parameters)
    keyed(f"{name} ({family})", spec, ["family", *keys])
    arguments = {key: spec[key] for key in keys}
    if family == "mixture":
        if not isinstance(spec["components"], list | tuple):
            raise InputError(f"{name}.components must be a list of distributions")
        arguments["components"] = [
            part if isinstance(part, Distribution) else from_spec(part, f"{name}.components[{k}]")
            for k, part in enumerate(spec["components"], start=1)
        ]
    with naming(name):
        return FAMILIES[family](**arguments)
