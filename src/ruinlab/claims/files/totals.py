"""Telling a row of totals from a claim: by its label, or by being the sum of other rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ruinlab.numerics.estimate import Array

# The label must fill its cell, since "total loss" describes a claim.
_LABEL = re.compile(
    r"\s*(?:\d{4} )?(?:grand |sub[- ]?)?"
    r"(?:total[est]?|totaal|sum(?:ma|me)?|somme|gesamt(?:summe)?|i alt|average|mean|count)"
    r"(?: (?:for )?\d{4}| claims| losses| amount)?\s*:?\s*",
    re.IGNORECASE,
)


def has_total_label(cells: Sequence[object]) -> bool:
    return any(map(_LABEL.fullmatch, map(str, cells)))


def unlabelled_totals(amounts: Array) -> Array:
    """Mark subtotals of the rows above them, and a first or last amount that sums the rest."""
    marked = np.zeros(amounts.size, dtype=bool)
    running, count = 0.0, 0
    for index, amount in enumerate(amounts.tolist()):
        # Among fewer rows, whole amounts are too often a sum by chance.
        if count >= 6 and amount > 0 and abs(amount - running) <= 1e-9 * amount:
            marked[index], running, count = True, 0.0, 0
        else:
            running, count = running + amount, count + (amount != 0)
    others = np.count_nonzero(amounts[~marked]) - 1
    if others >= 3:
        # A long column's total may be of the unrounded amounts, or be rounded itself.
        slack = 1e-3 if others >= 10 else 1e-9
        for end in (-1, 0):
            rest = amounts[~marked].sum() - amounts[end]
            marked[end] |= abs(amounts[end] - rest) <= slack * rest
    return marked
