"""The scenario files of a folder, with what the pipeline must know before it runs them."""

from __future__ import annotations

import hashlib
import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ruinlab.errors import InputError
from ruinlab.files import content_hash
from ruinlab.scenarios.plan import plan_of


@dataclass(frozen=True)
class _Found:
    path: Path
    inputs: list[Path]
    jobs: int

    @cached_property
    def contents(self) -> str:
        return content_hash(path for path in self.inputs if _is_readable(path))


class ScenarioFiles:
    """Each scenario under a name that is safe in a path, a wildcard and a link.

    The methods take a rule's wildcards, and give its inputs and parameters.
    """

    def __init__(self, folder: Path) -> None:
        # Hidden files are what editors leave behind.
        paths = [path for path in folder.glob("[!.]*") if path.suffix.lower() in (".yaml", ".yml")]
        self._folder = folder
        self._found: dict[str, _Found] = {}
        for path in sorted(paths, key=lambda path: (_slug(path) != path.stem, path.name)):
            name = _slug(path)
            if not name or name.casefold() in map(str.casefold, self._found):
                digest = hashlib.sha256(os.fsencode(path.name)).hexdigest()[:8]
                name = f"{name or 'scenario'}-{digest}"
            self._found[name] = _inspect(path)
        self.names = sorted(self._found)

    def path(self, wildcards: Any) -> str:
        """Percent-encoded, so that any name survives the logs and the shell."""
        return quote(os.fsencode(self._get(wildcards).path))

    def inputs(self, wildcards: Any) -> list[str]:
        """The scenario's file, and those of its data files that can be read."""
        return [str(path) for path in self._get(wildcards).inputs if _can_be_input(path)]

    def contents(self, wildcards: Any) -> str:
        """A hash of the same files, and of those that Snakemake cannot follow by name."""
        return self._get(wildcards).contents

    def parts(self, wildcards: Any) -> list[str]:
        """Work that makes only one job has no parts: the rule that would merge them does it."""
        jobs = self._get(wildcards).jobs
        folder = f"results/scenarios/{wildcards.scenario}"
        return [f"{folder}/part-{job}.json" for job in range(jobs if jobs > 1 else 0)]

    def _get(self, wildcards: Any) -> _Found:
        # For an unknown name, Snakemake then reports the missing file.
        missing = self._folder / f"{wildcards.scenario}.yaml"
        return self._found.get(wildcards.scenario, _Found(missing, [missing], 1))


def _can_be_input(path: Path) -> bool:
    """Snakemake takes braces for a wildcard."""
    return str(path).isprintable() and not set("{}") & set(str(path))


def _slug(path: Path) -> str:
    return re.sub(r"[^\w.-]+", "-", path.stem)[:50].strip("-.")


def _inspect(path: Path) -> _Found:
    try:
        plan = plan_of(path)
        files, jobs = [path, *plan.data_files()], plan.jobs
    except InputError:  # The scenario's own job reports it, so that the others still run.
        files, jobs = [path], 1
    return _Found(path, [file for file in files if _is_readable(file)], jobs)


def _is_readable(file: Path) -> bool:
    try:
        return file.is_file() and os.access(file, os.R_OK)
    except OSError:
        return False
