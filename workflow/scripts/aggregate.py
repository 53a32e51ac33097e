"""Arrange a paper's runs as cells, as the curves of figures and as the evidence for errata."""

import json
from pathlib import Path

from ruinlab.files import read_json, to_json, write_atomically
from ruinlab.papers.findings import gather
from ruinlab.papers.runs import Case, Results
from ruinlab.pipeline.job import run_job


def main(paper: str, selections: str, cells: str, plots: str, evidence: str, *runs: str) -> None:
    cases = {Path(run).stem: [Case(**case) for case in read_json(run)] for run in runs}
    findings = gather(paper, Results(cases, **json.loads(selections)))
    write_atomically(cells, to_json(findings.cells))
    write_atomically(plots, to_json(findings.figures))
    write_atomically(evidence, to_json(findings.evidence))
    print(f"{len(findings.cells)} cells, {len(findings.figures)} figures")


if __name__ == "__main__":
    run_job(main)
