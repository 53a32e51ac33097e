"""A table or figure that a user's own rule adds to the report."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ruinlab.errors import one_of

SUFFIXES = (".csv", ".svg", ".png")


@dataclass(frozen=True)
class Addition:
    path: str
    title: str
    caption: str

    def __post_init__(self) -> None:
        one_of(f"add_to_report: the ending of {self.path}", Path(self.path).suffix, SUFFIXES)
