"""Run a user's scenario.

    scenario.py part SCENARIO JOB OUTPUT       one job's share of a sweep or bootstrap
    scenario.py result SCENARIO OUTPUT [PART...]

SCENARIO is a percent-encoded path.

A refused scenario is a result too, which holds the reason. So the report can show it, and only
the rule that makes the scenario's table fails.
"""

import os
import sys
import traceback
from pathlib import Path
from urllib.parse import unquote_to_bytes

from ruinlab.errors import InputError, legible
from ruinlab.files import read_json, to_json, write_atomically
from ruinlab.pipeline.job import run_job
from ruinlab.scenarios.plan import plan_of
from ruinlab.scenarios.result import ScenarioResult
from ruinlab.scenarios.runner import Runner


def part(scenario: str, job: str, output: str) -> None:
    stored: dict[str, object]
    try:
        plan = plan_of(scenario)
        stored = {"outcomes": Runner(plan).compute(plan.tasks_of(int(job)))}
    except Exception as error:
        stored = {"failure": _reason(error)}
    write_atomically(output, to_json(stored))


def result(scenario: str, output: str, *parts: str) -> None:
    title = legible(Path(scenario).stem)
    try:
        plan = plan_of(scenario)
        title, runner = plan.title, Runner(plan)
        outcomes = _gathered(parts) if parts else runner.compute(range(plan.tasks))
        answered = runner.merge(outcomes, figures=True)
    except Exception as error:
        answered = ScenarioResult(title, failure=_reason(error))
    for warning in answered.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    write_atomically(output, answered.to_json())


def _reason(error: Exception) -> str:
    """What to store. A fault of the machine may pass, so it is raised, and the job runs again."""
    if isinstance(error, OSError | MemoryError):
        raise error
    if isinstance(error, InputError):
        return str(error)
    traceback.print_exception(error)
    return legible(f"a fault in ruinlab ({error!r}); its traceback is in logs/scenarios")


def _gathered(parts: tuple[str, ...]) -> list[dict]:
    outcomes = []
    for stored in map(read_json, parts):
        if "failure" in stored:
            raise InputError(stored["failure"])
        outcomes += stored["outcomes"]
    return outcomes


def main(action: str, encoded: str, *others: str) -> None:
    (part if action == "part" else result)(os.fsdecode(unquote_to_bytes(encoded)), *others)


if __name__ == "__main__":
    run_job(main)
