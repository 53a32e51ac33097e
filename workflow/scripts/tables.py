"""Export each recomputed table, in the paper's layout, as CSV and LaTeX."""

from pathlib import Path

from ruinlab.files import write_atomically
from ruinlab.papers.config import load_paper
from ruinlab.pipeline.job import run_job
from ruinlab.reporting.comparison import read_comparison
from ruinlab.reporting.tables import tables_of


def main(details: str, *papers: str) -> None:
    comparison = read_comparison(details)
    for paper in (load_paper(Path(path)) for path in papers):
        for table in tables_of(paper, comparison):
            stem = f"results/papers/{paper.name}/tables/{table.name}"
            write_atomically(f"{stem}.csv", table.to_csv())
            write_atomically(f"{stem}.tex", table.to_latex())
            print(stem)


if __name__ == "__main__":
    run_job(main)
