"""Our values at the digits of the printed ones."""

from __future__ import annotations

import math
from decimal import Decimal

from ruinlab.papers.cells import ROUNDING_MODES
from ruinlab.reporting.comparison import Compared
from ruinlab.reporting.numbers import FLOAT_DIGITS

#: Shown for a cell that is printed as a fraction or an expression, and so has no last digit.
EXACT_DECIMALS = 10


def like_printed(compared: Compared, value: float) -> str:
    """``value`` to the digits of the printed cell, and rounded in the same direction."""
    if not math.isfinite(value):
        return str(value)
    unit = compared.printed.unit
    if unit == 0 or compared.cell.tolerance is not None:
        decimals = max(EXACT_DECIMALS, len(compared.published.partition(".")[2]))
        return f"{value:z.{decimals}f}".rstrip("0").rstrip(".")
    exact = Decimal(repr(value))
    last = max(round(math.log10(unit)), exact.adjusted() + 1 - FLOAT_DIGITS)
    mode = ROUNDING_MODES[compared.cell.rounding]
    return f"{exact.quantize(Decimal(1).scaleb(last), mode):zf}"


def recomputed_text(compared: Compared) -> str:
    """The recomputed value at the printed digits."""
    text = like_printed(compared, compared.cell.value)
    if compared.differs or compared.cell.tolerance is not None or "/" in compared.published:
        return text
    # A match on a rounding boundary may round either way: show the way that the paper went.
    return f"{Decimal(compared.published).quantize(Decimal(text)):zf}"


def split_at_difference(text: str, other: str) -> tuple[str, str]:
    """The digits that ``text`` shares with ``other``, and the rest from the first that differs."""
    shared = 0
    if len(text.partition(".")[0]) == len(other.partition(".")[0]):
        while shared < len(text) and text[shared] == other[shared : shared + 1]:
            shared += 1
    return text[:shared], text[shared:]
