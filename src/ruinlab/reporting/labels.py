"""Row and column labels: from the published file's plain text to the paper's notation."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ruinlab.errors import InputError


@dataclass(frozen=True)
class Label:
    #: As in the published file.
    key: str
    #: Text with $tex$ in it, or None if no pattern fits the key.
    markup: str | None = None
    #: What the first * of the pattern stood for. Neighbouring rows that share it form a block.
    block: str | None = None


def label_of(key: str, patterns: Mapping[str, str]) -> Label:
    """Apply the first pattern that fits. Each * stands for any text, which #1, #2, ... repeat."""
    if key in patterns:
        return Label(key, patterns[key])
    for pattern, markup in patterns.items():
        if found := re.fullmatch("(.*?)".join(map(re.escape, pattern.split("*"))), key):
            for number, text in enumerate(found.groups(), 1):
                markup = markup.replace(f"#{number}", text)
            if re.search(r"#\d", markup):
                raise InputError(f"the label of '{pattern}' has more #numbers than it has stars")
            return Label(key, markup, found[1])
    return Label(key)
