"""All that a paper's module makes of its runs, and how that is read back from JSON."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ruinlab.errors import InputError
from ruinlab.papers.cells import Cell, Evidence, Explanation, Sampling
from ruinlab.papers.runs import Results
from ruinlab.plots import Figure


@dataclass(frozen=True)
class Findings:
    cells: list[Cell]
    figures: dict[str, Figure]
    evidence: dict[str, Evidence]


def gather(paper: str, results: Results) -> Findings:
    module = importlib.import_module(f"ruinlab.papers.{paper}")
    figures, evidence = (
        dict(getattr(module, name)(results)) if hasattr(module, name) else {}
        for name in ("figures", "evidence")
    )
    if unmatched := sorted(figures.keys() ^ results.figures.keys()):
        raise InputError(
            f"the figure '{unmatched[0]}' must be both under 'figures' in "
            f"config/papers/{paper}.yaml and among those of {module.__name__}.figures"
        )
    return Findings(list(module.cells(results)), figures, evidence)


def cell_from(stored: Mapping[str, Any]) -> Cell:
    parts = {
        "sampling": stored["sampling"] and Sampling(**stored["sampling"]),
        "explanations": [Explanation(**each) for each in stored["explanations"]],
    }
    return Cell(**{**stored, **parts})
