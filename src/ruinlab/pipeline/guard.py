"""One run at a time in a study, and a safe start after a run that was killed.

Snakemake's lock is a file, which looks the same whether its owner is alive or dead. Ours are
``flock``s, which the system releases when the last process that holds them ends, however it ends.
"""

from __future__ import annotations

import base64
import errno
import fcntl
import functools
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

from ruinlab.errors import InputError

SECONDS_BETWEEN_QUEUE_CHECKS = 5


def take_over(study: Path) -> None:
    """Claim the study, and clear away the lock of a run that was killed."""
    locks = study / ".snakemake/locks"
    if claim(study) and any(locks.glob("*")):
        _say("the last run here was interrupted; its unfinished jobs will run again")
        _wait_for_slurm(study)
        _mark_unrecorded(study)
        shutil.rmtree(locks)


@functools.cache
def claim(study: Path) -> bool:
    """Hold the study, an absolute path, until this process ends; or refuse if a run holds it.

    False means that its file system has no ``flock``, so that only Snakemake's lock guards it.
    """
    (study / ".snakemake").mkdir(parents=True, exist_ok=True)
    jobs, run = (
        os.open(study / ".snakemake" / name, os.O_RDWR | os.O_CREAT, 0o666)
        for name in ("jobs.lock", "run.lock")
    )
    try:
        alone = _try_lock(run)
    except OSError as error:
        if error.errno in (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP):
            return False
        raise
    if not alone:
        raise InputError(f"another run is at work in {study}; wait for it to end, or stop it")
    if not _try_lock(jobs):
        _say("waiting for the jobs that an interrupted run left running")
        fcntl.flock(jobs, fcntl.LOCK_EX)
    # Snakemake hands its jobs only the standard streams. With this empty file as their input,
    # every job, a user's own too, holds the lock for as long as it lives.
    os.dup2(jobs, 0)
    return True


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _wait_for_slurm(study: Path) -> None:
    """Jobs on a cluster outlive their run too, and would write over the new run's files."""
    if not (study / ".snakemake/slurm_logs").is_dir() or not shutil.which("squeue"):
        return
    if jobs := _slurm_jobs(study):
        _say(f"waiting for that run's Slurm jobs; to skip the wait: scancel {' '.join(jobs)}")
        while _slurm_jobs(study):
            time.sleep(SECONDS_BETWEEN_QUEUE_CHECKS)


def _slurm_jobs(study: Path) -> list[str]:
    """Snakemake's jobs in the queue, known by their folder and by the comment that it sets."""
    command = ["squeue", "--me", "--noheader", "--format=%i\t%k\t%Z"]
    queue = subprocess.run(command, capture_output=True, text=True, errors="surrogateescape")
    if queue.returncode:
        raise InputError(
            "squeue failed, so that run's Slurm jobs may be alive; "
            "try again, or delete .snakemake/locks if you know that they have ended"
        )
    rows = (line.split("\t") for line in queue.stdout.splitlines())
    return [row[0] for row in rows if row[-1] == str(study) and row[1].startswith("rule_")]


def _mark_unrecorded(study: Path) -> None:
    """Mark as unfinished each output that the dead run wrote, but did not live to record.

    A job on a cluster clears its own mark, but only the run records its inputs and parameters.
    Without that record an edit would not rerun it.
    """
    for lock in study.glob(".snakemake/locks/*.output.lock"):
        for name in filter(None, lock.read_bytes().splitlines()):
            record = _record_path(name)
            written = _modified(study / os.fsdecode(name))
            if written > max(_modified(lock), _modified(study / ".snakemake/metadata" / record)):
                mark = study / ".snakemake/incomplete" / record
                mark.parent.mkdir(parents=True, exist_ok=True)
                mark.write_text("{}")


def _record_path(output: bytes) -> Path:
    """Snakemake's name for an output's record: base 64, cut into pieces that fit a file name."""
    *folders, name = re.findall(".{1,254}", base64.urlsafe_b64encode(output).decode())
    return Path(*(f"@{folder}" for folder in folders), name)


def _modified(path: Path) -> int:
    return path.stat().st_mtime_ns if path.exists() else 0


def _say(message: str) -> None:
    print(f"ruinlab: {message}", file=sys.stderr, flush=True)
