"""Recompute a paper in this process, as the pipeline does in separate jobs."""

import csv
import functools
import importlib
import json
from pathlib import Path

import yaml

from ruinlab.files import to_json
from ruinlab.papers.runs import Case, Results, compute, expand
from ruinlab.reporting.status import judge

CONFIG = Path(__file__).parent.parent / "config"
SEED = yaml.safe_load((CONFIG / "config.yaml").read_text(encoding="utf-8"))["seed"]


@functools.cache
def results_of(paper):
    config = yaml.safe_load((CONFIG / "papers" / f"{paper}.yaml").read_text(encoding="utf-8"))
    runs = {}
    for name, run in config["runs"].items():
        stored = to_json(compute(paper, run["function"], expand(run, SEED)))
        runs[name] = [Case(**case) for case in json.loads(stored)]
    tables, figures = (
        {name: entry.get("select", {}) for name, entry in config.get(kind, {}).items()}
        for kind in ("tables", "figures")
    )
    return Results(runs, tables, figures)


def verdicts_of(paper, results=None):
    """{(table, row, column): (cell, published text, verdict)} for every published cell."""
    module = importlib.import_module(f"ruinlab.papers.{paper}")
    cells = {(c.table, c.row, c.column): c for c in module.cells(results or results_of(paper))}
    with (CONFIG / "published" / f"{paper}.csv").open(encoding="utf-8") as stream:
        printed = {tuple(line[:3]): line[3] for line in list(csv.reader(stream))[1:]}
    return {key: (cells[key], text, judge(cells[key], text)) for key, text in printed.items()}
