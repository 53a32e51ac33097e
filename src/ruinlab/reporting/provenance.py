"""Which code, packages and configuration made the results. It holds no date, host or path."""

from __future__ import annotations

import platform
import subprocess
from collections.abc import Iterable
from importlib import metadata
from typing import Any

from ruinlab import __version__
from ruinlab.papers.config import Paper
from ruinlab.shipped import shipped_root

PACKAGES = ("numpy", "scipy", "mpmath", "pandas", "matplotlib", "jinja2", "snakemake")


def provenance(seed: int, papers: Iterable[Paper]) -> dict[str, Any]:
    versions = {"ruinlab": __version__, "python": platform.python_version()}
    return {
        "commit": _commit(),
        "versions": versions | {package: metadata.version(package) for package in PACKAGES},
        "seed": seed,
        "runs": {paper.name: paper.runs for paper in papers},
    }


def _commit() -> str | None:
    """The checkout's commit, ending in -dirty if it was edited; None outside a checkout."""
    if not (shipped_root() / ".git").exists():
        return None
    try:
        return _git("rev-parse", "HEAD") + ("-dirty" if _git("status", "-s", "-uno") else "")
    except (OSError, subprocess.CalledProcessError):
        return None


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(shipped_root()), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
