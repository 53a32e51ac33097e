"""The scenario files of a folder, with what the pipeline must know before it runs them."""

from __future__ import annotations

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from ruinlab.errors import InputError
from ruinlab.scenarios.plan import plan_of


@dataclass(frozen=True)
class Found:
    """``inputs`` are the scenario's file and those of its data files that can be read."""

    path: Path
    inputs: list[Path]
    jobs: int


def find_scenarios(folder: Path) -> dict[str, Found]:
    """Each scenario under a name that is safe in a path, a wildcard and a link."""
    # Hidden files are what editors leave behind.
    paths = [path for path in folder.glob("[!.]*") if path.suffix.lower() in (".yaml", ".yml")]
    found: dict[str, Found] = {}
    for path in sorted(paths, key=lambda path: (_slug(path) != path.stem, path.name)):
        name = _slug(path)
        if not name or name.casefold() in map(str.casefold, found):
            digest = hashlib.sha256(os.fsencode(path.name)).hexdigest()[:8]
            name = f"{name or 'scenario'}-{digest}"
        found[name] = _inspect(path)
    return dict(sorted(found.items()))


def _slug(path: Path) -> str:
    return re.sub(r"[^\w.-]+", "-", path.stem)[:50].strip("-.")


def _inspect(path: Path) -> Found:
    try:
        plan = plan_of(path)
        files, jobs = [path, *plan.data_files()], plan.jobs
    except InputError:  # The scenario's own job reports it, so that the others still run.
        files, jobs = [path], 1
    return Found(path, [file for file in files if _is_readable(file)], jobs)


def _is_readable(file: Path) -> bool:
    try:
        return file.is_file() and os.access(file, os.R_OK)
    except OSError:
        return False
