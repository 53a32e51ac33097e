"""Expand one run's grid to its cases."""

import json

from ruinlab.files import to_json, write_atomically
from ruinlab.papers.runs import expand
from ruinlab.pipeline.job import run_job


def main(definition: str, output: str) -> None:
    given = json.loads(definition)
    cases = expand(given["run"], given["seed"])
    write_atomically(output, to_json({"function": given["run"]["function"], "cases": cases}))
    print(f"{len(cases)} cases")


if __name__ == "__main__":
    run_job(main)
