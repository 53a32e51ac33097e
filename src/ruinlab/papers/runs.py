"""Solver runs: a grid of parameters expanded to cases, computed, and looked up again."""

from __future__ import annotations

import importlib
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Parameters = Mapping[str, Any]


def expand(run: Mapping[str, Any], seed: int) -> list[dict[str, Any]]:
    """The distinct cases of a run: ``fixed``, with each of ``cases``, at each point of ``grid``."""
    grid = run.get("grid", {})
    fixed = {**run.get("fixed", {}), **({"seed": seed} if run.get("seeded") else {})}
    distinct: list[dict[str, Any]] = []
    for listed in run.get("cases", [{}]):
        for point in itertools.product(*grid.values()):
            case = {**fixed, **listed, **dict(zip(grid, point, strict=True))}
            if case not in distinct:
                distinct.append(case)
    return distinct


def solver_of(paper: str, function: str) -> Callable[..., Any]:
    """Find ``function``, a dotted name relative to ``ruinlab.papers.<paper>``."""
    module, _, name = f"ruinlab.papers.{paper}.{function}".rpartition(".")
    return getattr(importlib.import_module(module), name)


@dataclass(frozen=True)
class Case:
    """One call of a run's function: its arguments, and what it returned, as read from JSON."""

    parameters: Parameters
    values: Any


def compute(paper: str, function: str, cases: Sequence[Parameters]) -> list[Case]:
    solver = solver_of(paper, function)
    return [Case(case, solver(**case)) for case in cases]


@dataclass(frozen=True)
class Results:
    """All of a paper's computed runs, and the ``select`` block of each table and figure."""

    runs: Mapping[str, Sequence[Case]]
    tables: Mapping[str, Parameters]
    figures: Mapping[str, Parameters]

    def all(self, run: str, **where: Any) -> list[Case]:
        """The cases of ``run`` whose parameters have the given values."""
        return [
            case
            for case in self.runs[run]
            if all(case.parameters.get(key) == value for key, value in where.items())
        ]

    def one(self, run: str, **where: Any) -> Case:
        found = self.all(run, **where)
        if len(found) != 1:
            raise LookupError(f"the run '{run}' has {len(found)} cases with {where}, not one")
        return found[0]
