"""Numbers as the page and the figures write them."""

from __future__ import annotations

import decimal
import math
import re
from collections.abc import Iterable

#: A float holds no more significant digits than this.
FLOAT_DIGITS = 15

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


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


def rounded_up(error: float) -> float:
    """An error estimate to two digits, rounded up so that it still bounds the error."""
    return float(decimal.Context(2, decimal.ROUND_UP).create_decimal(repr(error)))


def error_text(error: float) -> str:
    if not error or not math.isfinite(error):
        return f"{error:g}"
    return format(rounded_up(error), ".2g" if 0.01 <= error < 99 else ".1e")
