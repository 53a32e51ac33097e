"""Numbers as the report prints them."""

from __future__ import annotations

import decimal
import math
import re
from collections.abc import Iterable
from decimal import Decimal

from ruinlab.reporting.comparison import Compared

#: A float holds no more significant digits than this.
FLOAT_DIGITS = 15
#: Shown for a cell that is printed as a fraction or an expression, and so has no last digit.
EXACT_DECIMALS = 10

ROUNDINGS = {
    "nearest": decimal.ROUND_HALF_UP,
    "up": decimal.ROUND_CEILING,
    "down": decimal.ROUND_FLOOR,
}
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def like_printed(compared: Compared, value: float) -> str:
    """``value`` to the digits of the printed cell, and rounded in the same direction."""
    if not math.isfinite(value):
        return str(value)
    unit = compared.printed.unit
    if unit == 0 or compared.cell.tolerance is not None:
        return f"{value:z.{EXACT_DECIMALS}f}".rstrip("0").rstrip(".")
    exact = Decimal(repr(value))
    last = max(round(math.log10(unit)), exact.adjusted() + 1 - FLOAT_DIGITS)
    return f"{exact.quantize(Decimal(1).scaleb(last), ROUNDINGS[compared.cell.rounding]):zf}"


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


def decimal_padding(texts: Iterable[str]) -> dict[str, str]:
    """What each number lacks on its right to line up with the others on the decimal point."""
    tails = {text: re.sub(r"\d", "0", "".join(text.partition(".")[1:])) for text in texts}
    longest = max(tails.values(), key=len, default="")
    return {text: longest[len(tail) :] for text, tail in tails.items()}


def typeset(text: str) -> str:
    """A formatted number with a true minus sign, and 1.2e-05 as 1.2 × 10⁻⁵."""
    if parts := re.fullmatch(r"([-+]?[\d.]+)e([-+]?\d+)", text):
        power = "10" + str(int(parts[2])).translate(SUPERSCRIPTS)
        text = power if parts[1] == "1" else f"{parts[1]}\u202f×\u202f{power}"
    return text.replace("-", "−").replace("inf", "∞")


def with_error(value: float, error: float | None) -> str:
    """``value`` down to the first digit that ``error`` makes doubtful."""
    if not error or not value or not math.isfinite(value) or not math.isfinite(error):
        return f"{value:.12g}"
    first = math.floor(math.log10(abs(value)))
    last = max(math.floor(math.log10(error)), first - 11)
    if first >= last and not -6 <= first < FLOAT_DIGITS:
        return f"{value:.{first - last}e}"
    return f"{value:z.{max(0, -last)}f}"


def error_text(error: float) -> str:
    """An error estimate to two digits, rounded up so that it still bounds the error."""
    if not error or not math.isfinite(error):
        return f"{error:g}"
    rounded = decimal.Context(2, decimal.ROUND_UP).create_decimal(repr(error))
    return f"{float(rounded):.2g}" if 1e-3 <= error < 99 else f"{float(rounded):.1e}"
