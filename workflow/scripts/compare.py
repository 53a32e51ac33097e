"""Judge every printed value against its recomputed cell."""

from pathlib import Path

from ruinlab.files import read_json, to_json, write_atomically
from ruinlab.papers.findings import cell_from
from ruinlab.pipeline.job import run_job
from ruinlab.reporting.comparison import compare, comparison_csv, status_counts


def main(table: str, details: str, *published: str) -> None:
    comparison = []
    for path in map(Path, published):
        cells = read_json(f"results/papers/{path.stem}/cells.json")
        comparison += compare(path.stem, map(cell_from, cells), path)
    write_atomically(table, comparison_csv(comparison))
    write_atomically(details, to_json(comparison))
    print(status_counts(comparison))


if __name__ == "__main__":
    run_job(main)
