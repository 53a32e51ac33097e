"""Draw a paper's figures as SVG and PDF."""

from pathlib import Path

from ruinlab.files import read_json
from ruinlab.pipeline.job import run_job
from ruinlab.plots import figure_from
from ruinlab.reporting.figures import save


def main(plots: str) -> None:
    for name, stored in read_json(plots).items():
        save(figure_from(stored), Path(plots).parent / "figures", name)
        print(name)


if __name__ == "__main__":
    run_job(main)
