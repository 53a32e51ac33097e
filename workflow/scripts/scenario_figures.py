"""Draw a scenario's figures as SVG and PDF."""

from pathlib import Path

from ruinlab.pipeline.job import run_job
from ruinlab.scenarios.result import ScenarioResult


def main(result: str, folder: str) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    for each in ScenarioResult.from_json(Path(result).read_text(encoding="utf-8")).figures:
        from ruinlab.reporting.figures import save  # Slow, and not every scenario has a figure.

        save(each.figure, Path(folder), each.name)
        print(each.name)


if __name__ == "__main__":
    run_job(main)
