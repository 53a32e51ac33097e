"""The ``ruinlab`` command. Each subcommand imports what it needs, so that --help is instant."""

from __future__ import annotations

import argparse
import gc
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ruinlab import __version__
from ruinlab.errors import InputError

#: Seconds between reports of progress.
PROGRESS_INTERVAL = 3.0


def main(arguments: Sequence[str] | None = None) -> int:
    """Return 0 on success, 2 for bad input, and 1 if a run fails or cannot write its output."""
    options = _parse(list(sys.argv[1:] if arguments is None else arguments))
    # One BLAS thread is quicker for these matrices, and gives the same bytes as the pipeline.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    try:
        return options.command(options) or 0
    except InputError as error:
        print(f"ruinlab: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"ruinlab: cannot write the output: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _parse(words: list[str]) -> argparse.Namespace:
    # What follows `reproduce` is Snakemake's, and argparse would take its options for ours.
    if words[:1] == ["reproduce"] and {"-h", "--help"}.isdisjoint(words):
        return argparse.Namespace(command=_reproduce, arguments=words[1:])
    return _parser().parse_args(words)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ruinlab", description="Dividends and ruin, with errors that can be trusted."
    )
    parser.add_argument("--version", action="version", version=f"ruinlab {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(
        name: str, action: Callable[..., int | None], about: str
    ) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=about, description=about.capitalize() + ".")
        own.set_defaults(command=action)
        return own

    run = command("run", _run, "answer a scenario file")
    run.add_argument("file", type=Path, help="the scenario, in YAML")
    _add_format(run)
    run.add_argument("--report", type=Path, metavar="OUT.html", help="also write a page with plots")

    fit = command("fit", _fit, "rank the claim families by their fit to a claims file")
    fit.add_argument("file", type=Path, help="the claims, as CSV, TSV or xlsx")
    _add_format(fit)
    fit.add_argument("--column", type=_name_or_number, help="the amounts' name, or number from 1")
    fit.add_argument("--threshold", type=float, help="the size below which claims go unreported")
    fit.add_argument("--sheet", type=_name_or_number, help="the sheet's name, or number from 1")
    fit.add_argument("--encoding", help="such as cp1250")
    fit.add_argument("--delimiter", help="comma, semicolon, tab or pipe")
    fit.add_argument("--decimal", help="point or comma")
    fit.add_argument(
        "--skip",
        action="extend",
        type=lambda kinds: kinds.split(","),
        default=[],
        metavar="KINDS",
        help="rows to leave out, joined by commas: blank, text, totals, negative, below_threshold",
    )
    fit.add_argument("--keep-totals", action="store_true", help="count seeming totals as claims")

    init = command("init", _init, "start a study folder, leaving any file that is there as it is")
    init.add_argument("folder", type=Path, nargs="?", default=Path(), help="by default, this one")
    init.add_argument("--no-papers", action="store_true", help="leave the five papers out")

    reproduce = command("reproduce", _reproduce, "run the pipeline here and make the report")
    reproduce.add_argument(
        "arguments",
        nargs="*",
        metavar="ARGUMENT",
        help="passed to Snakemake: a target such as scenarios, or options such as --cores 4 "
        "(the default is all), --dry-run, --directory FOLDER or --profile slurm",
    )
    return parser


def _add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=("table", "csv", "json"),
        default="table",
        help="a table to read (the default), or CSV or JSON at full precision",
    )


def _name_or_number(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def _run(options: argparse.Namespace) -> None:
    from ruinlab.reporting.export import safe_csv
    from ruinlab.reporting.terminal import facts_text, scenario_text
    from ruinlab.scenarios.plan import plan_of
    from ruinlab.scenarios.runner import Runner

    plan, report = plan_of(options.file), options.report
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report must name an .html file, not {report}")
    with _progress() as progress:
        result = Runner(plan).run(
            figures=bool(report) or options.format == "json", progress=progress
        )
    if report:
        from ruinlab.files import write_atomically
        from ruinlab.reporting.page import scenario_page

        write_atomically(report, scenario_page(result))
    if options.format == "csv":
        print(facts_text(result.facts), end="", file=sys.stderr)
        _print_data(safe_csv(result.frame()))
    elif options.format == "json":
        _print_data(result.to_json())
    else:
        _print_text(scenario_text(result))
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _fit(options: argparse.Namespace) -> None:
    from ruinlab.claims.files.options import Options
    from ruinlab.reporting.export import safe_csv
    from ruinlab.reporting.terminal import facts_text, ranking_text
    from ruinlab.scenarios.ranking import rank_families
    from ruinlab.scenarios.sources import READING_KEYS

    reading = Options(**{key: value for key, value in vars(options).items() if key in READING_KEYS})
    try:
        with _progress():
            ranking = rank_families(options.file, reading)
    except InputError as error:
        raise InputError(_with_flags(str(error))) from None
    if options.format == "csv":
        print(facts_text(ranking.facts), end="", file=sys.stderr)
        _print_data(safe_csv(ranking.frame()))
    elif options.format == "json":
        _print_data(ranking.to_json())
    else:
        _print_text(ranking_text(ranking))


def _init(options: argparse.Namespace) -> None:
    from ruinlab.pipeline.starter import start_study

    written = start_study(options.folder, papers=not options.no_papers)
    lines = [f"{'wrote' if new else 'kept '} {path}" for path, new in written.items()]
    settings = options.folder / "config/config.yaml"
    if options.no_papers and not written[settings]:
        lines.append(f"To leave the papers out, {settings} must say: papers: []")
    lines.append("Edit the scenario, then run `ruinlab reproduce` in the study's folder.")
    _print_text("".join(line + "\n" for line in lines))


def _reproduce(options: argparse.Namespace) -> int:
    if os.name != "posix":
        raise InputError("the pipeline needs Linux or macOS; on Windows, run it under WSL")
    # Snakemake's imports make no garbage, and looking for it would slow down every run.
    gc.disable()
    from ruinlab.pipeline.launcher import reproduce

    gc.freeze()
    gc.enable()
    return reproduce(options.arguments)


def _with_flags(message: str) -> str:
    """A remedy written for a scenario's keys, as the options that stand for them here."""
    message = re.sub(r"skip: \[(.*?)\]", lambda m: "--skip " + m[1].replace(" ", ""), message)
    message = re.sub(r"(?<=one with )(column|sheet)$|(?<=set )delimiter$", r"--\g<0>", message)
    return message.replace("keep_totals: true", "--keep-totals").replace("decimal: ", "--decimal ")


def _print_data(text: str) -> None:
    """UTF-8 with plain line ends on every system, for the program that reads it."""
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()


def _print_text(text: str) -> None:
    encoding = sys.stdout.encoding
    print(text.encode(encoding, "replace").decode(encoding), end="", flush=True)


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """While work lasts, say so on stderr. A thread does it, since one run may take long."""
    start, finished, count = time.monotonic(), threading.Event(), ""

    def record(done: int, total: int) -> None:
        nonlocal count
        count = f", {done:,} of {total:,} runs done" if total > 1 else ""

    def report() -> None:
        ending, spoke = "\r" if sys.stderr.isatty() else "\n", False
        while not finished.wait(PROGRESS_INTERVAL):
            print(
                f"working for {time.monotonic() - start:.0f} s{count}", end=ending, file=sys.stderr
            )
            spoke = True
        if spoke and ending == "\r":
            print("\033[K", end="", file=sys.stderr, flush=True)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield record
    finally:
        finished.set()
        reporter.join()


if __name__ == "__main__":
    sys.exit(main())
