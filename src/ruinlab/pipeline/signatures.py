"""Holding a run's configuration to its function, before any time is spent on it."""

from __future__ import annotations

import inspect
from collections.abc import Sequence

from ruinlab.errors import InputError, suggestion
from ruinlab.papers.runs import Parameters, solver_of


def check_run(paper: str, function: str, cases: Sequence[Parameters]) -> None:
    source, name = f"config/papers/{paper}.yaml", function.rpartition(".")[2]
    try:
        signature = inspect.signature(solver_of(paper, function))
    except AttributeError as error:
        if error.name != name:
            raise
        offered = [each for each, _ in inspect.getmembers(error.obj, inspect.isfunction)]
        hint = suggestion(name, offered)
        raise InputError(f"{source}: there is no function {function}; {hint}") from None
    for case in cases:
        try:
            signature.bind(**case)
        except TypeError as error:
            raise InputError(f"{source}: {function} cannot take the case {case}: {error}") from None
