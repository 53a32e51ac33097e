"""Write a scenario's table as CSV, or fail with the reason why the scenario has none."""

import sys
from pathlib import Path

from ruinlab.files import write_atomically
from ruinlab.pipeline.job import run_job
from ruinlab.reporting.export import safe_csv
from ruinlab.scenarios.result import ScenarioResult


def main(stored: str, output: str) -> None:
    result = ScenarioResult.from_json(Path(stored).read_text(encoding="utf-8"))
    if result.failure:
        sys.exit(result.failure)
    write_atomically(output, safe_csv(result.frame()))


if __name__ == "__main__":
    run_job(main)
