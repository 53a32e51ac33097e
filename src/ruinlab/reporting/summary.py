"""The few lines with which a run ends."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ruinlab.reporting.comparison import Compared, status_counts
from ruinlab.scenarios.result import ScenarioResult


def summary(comparison: Sequence[Compared], scenarios: Mapping[str, ScenarioResult]) -> str:
    lines = [
        f"The scenario {name} failed: {result.failure}"
        for name, result in scenarios.items()
        if result.failure
    ]
    if comparison:
        lines += [f"{status:<15}{count:>6}" for status, count in status_counts(comparison).items()]
    return "".join(line + "\n" for line in lines)
