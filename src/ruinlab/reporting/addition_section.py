"""What the report shows of a table or figure that a user's own rule made."""

from __future__ import annotations

import csv
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ruinlab.errors import InputError
from ruinlab.pipeline.additions import Addition
from ruinlab.reporting.export import NUMBER
from ruinlab.reporting.listing import MAX_ROWS, Column, Listing

MEDIA_TYPES = {".svg": "image/svg+xml", ".png": "image/png"}


@dataclass(frozen=True)
class AdditionSection:
    """A table has a ``listing``. An image goes in an <img>, where a script in an SVG cannot run."""

    addition: Addition
    listing: Listing | None = None
    image: bytes = b""
    media_type: str = ""


def addition_section(addition: Addition) -> AdditionSection:
    path = Path(addition.path)
    if path.suffix in MEDIA_TYPES:
        return AdditionSection(addition, None, path.read_bytes(), MEDIA_TYPES[path.suffix])
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            lines = [line for line in csv.reader(stream) if line]
    except (UnicodeDecodeError, csv.Error) as error:
        raise InputError(f"{path}: write it as CSV in UTF-8 ({error})") from None
    if not lines:
        raise InputError(f"{path} is empty; a table needs at least its line of headings")
    columns = itertools.zip_longest(*lines[: MAX_ROWS + 1], fillvalue="")
    listing = Listing([_column(heading, texts) for heading, *texts in columns], len(lines) - 1)
    return AdditionSection(addition, listing)


def _column(heading: str, texts: Sequence[str]) -> Column:
    if not all(NUMBER.fullmatch(text) or text in ("", "inf") for text in texts):
        return Column(heading, texts)
    return Column.of_numbers(heading, texts)
