"""Call one run's function on each of its cases."""

from ruinlab.files import read_json, to_json, write_atomically
from ruinlab.papers.runs import compute
from ruinlab.pipeline.job import run_job
from ruinlab.pipeline.signatures import check_run


def main(paper: str, parameters: str, output: str) -> None:
    run = read_json(parameters)
    check_run(paper, run["function"], run["cases"])
    write_atomically(output, to_json(compute(paper, run["function"], run["cases"])))
    print(f"{len(run['cases'])} cases of ruinlab.papers.{paper}.{run['function']}")


if __name__ == "__main__":
    run_job(main)
