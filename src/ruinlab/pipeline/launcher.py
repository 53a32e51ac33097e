"""``ruinlab reproduce``: Snakemake on the shipped workflow, between a guard and a summary.

Snakemake runs in this process, so a signal reaches it, and it cannot outlive the guard's lock.
"""

from __future__ import annotations

import errno
import importlib.util
import io
import logging
import os
import re
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr
from pathlib import Path

from snakemake import cli as snakemake
from snakemake.utils import available_cpu_count

from ruinlab.errors import InputError
from ruinlab.pipeline.guard import take_over
from ruinlab.shipped import shipped_root

#: Snakemake's options that only look, and so may be used beside a run.
LOOKING = (
    *("dryrun", "lint", "summary", "detailed_summary", "print_compilation", "containerize"),
    *("dag", "rulegraph", "filegraph", "d3dag", "list_rules", "list_target_rules"),
    *("list_changes", "list_input_changes", "list_params_changes", "list_untracked"),
    "list_conda_envs",
)
#: Its options under which success does not show that the report is up to date.
PARTIAL = (
    *("until", "omit_from", "allowed_rules", "batch", "touch", "immediate_submit", "unlock"),
    *("delete_all_output", "delete_temp_output", "cleanup_metadata", "cleanup_shadow"),
    *("conda_create_envs_only", "conda_cleanup_envs", "container_cleanup_images"),
    *("report", "archive", "generate_unit_tests"),
)
REPORT = "report/index.html"

#: Bytes that must fit for a run to start: enough for Snakemake's own records.
ROOM_TO_START = 2**18
#: A failed job's files are deleted, so the disk that stopped it may have this much free again.
ROOM_AFTER_FAILURE = 2**24


def reproduce(arguments: Sequence[str]) -> int:
    """Run the workflow with Snakemake's ``arguments``, and return the exit status."""
    parser, options = _parse(arguments)
    if _any_given(options, LOOKING):
        return 0 if snakemake.args_to_api(options, parser) else 1
    study = Path(options.directory or ".").resolve()
    study.mkdir(parents=True, exist_ok=True)
    _check_room(study, ROOM_TO_START)
    take_over(study)

    logging.raiseExceptions = False  # On a full disk, each line of the log would add a traceback.
    before = _stamp(study / REPORT)
    try:
        succeeded = snakemake.args_to_api(options, parser)
    except OSError:
        _check_room(study, ROOM_AFTER_FAILURE)
        raise
    remade = _stamp(study / REPORT) not in (before, None)
    if remade or (succeeded and _asks_for_report(options)):
        counts = (study / "results/summary.txt").read_text(encoding="utf-8")
        print(f"\nReport: {study / REPORT}\n{counts}", end="", flush=True)
    if succeeded:
        return 0
    _check_room(study, ROOM_AFTER_FAILURE)
    kept = ", and the report is from an earlier run" if before and not remade else ""
    print(f"ruinlab: the run failed{kept}; the cause is above", file=sys.stderr)
    return 1


def _parse(arguments: Sequence[str]) -> tuple[ArgumentParser, Namespace]:
    words = [f"--snakefile={shipped_root() / 'Snakefile'}", "--rerun-incomplete"]
    words += _with_profile_paths(arguments)
    try:
        # Snakemake would announce its profile here, and put its whole usage before an error.
        with redirect_stderr(io.StringIO()) as said:
            parser, options = snakemake.parse_args(words)
    except SystemExit as ending:
        if not ending.code:
            raise
        reason = re.split("[Ee]rror: ", said.getvalue())[-1].strip()
        raise InputError(f"Snakemake refuses the arguments: {reason}") from None
    except Exception as error:  # Its plugins and profiles raise many kinds.
        raise InputError(f"Snakemake refuses the arguments: {error}") from None
    if options.cores is None and options.jobs is None:
        options.cores = available_cpu_count()
    return parser, options


def _with_profile_paths(arguments: Sequence[str]) -> list[str]:
    """Let ``--profile NAME`` mean profiles/NAME, in the study or shipped, as a last resort."""
    words = []
    for word in arguments:
        words += word.split("=", 1) if word.startswith("--profile=") else [word]
    return [
        _profile_path(word) if previous == "--profile" else word
        for previous, word in zip(["", *words], words, strict=False)
    ]


def _profile_path(name: str) -> str:
    if name == "slurm" and not importlib.util.find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--profile slurm needs: pip install snakemake-executor-plugin-slurm")
    places = (name, f"profiles/{name}", str(shipped_root() / "profiles" / name))
    return next(filter(snakemake.get_profile_dir, places), name)


def _any_given(options: Namespace, names: Sequence[str]) -> bool:
    return any(getattr(options, name, None) for name in names)


def _asks_for_report(options: Namespace) -> bool:
    whole = not options.targets or not {"all", "report", REPORT}.isdisjoint(options.targets)
    return whole and not _any_given(options, PARTIAL)


def _stamp(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def _check_room(study: Path, size: int) -> None:
    """Write a trial file wherever a run writes. Unlike asking, that meets quotas and mounts too."""
    folders = (study / name for name in ("", ".snakemake", "logs", "results", "report"))
    for folder in filter(Path.exists, folders):
        try:
            with tempfile.TemporaryFile(dir=folder) as trial:
                trial.write(bytes(size))
        except OSError as error:
            full = error.errno in (errno.ENOSPC, errno.EDQUOT)
            remedy = "free some space and run again" if full else "work in a writable folder"
            raise OSError(f"{os.strerror(error.errno or 0)} in {folder}; {remedy}") from None
