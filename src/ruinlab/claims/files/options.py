"""The keys that say how to read a claims file, where the file cannot say it itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ruinlab.errors import InputError, one_of, positive, shown, whole

DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}
DECIMALS = {"point": ".", "comma": ","}
DATE_ORDERS = ("dmy", "mdy", "ymd")
#: The kinds of row that stop the reading, unless ``skip`` lists them.
FAULTS = ("blank", "text", "totals", "negative", "below_threshold")


@dataclass(frozen=True)
class Options:
    """A column or a sheet is given by its name, or by its number from 1."""

    column: str | int | None = None
    date_column: str | int | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    threshold: float | None = None
    skip: Sequence[str] = ()
    keep_totals: bool = False

    def __post_init__(self) -> None:
        for key in ("column", "date_column", "sheet"):
            value = getattr(self, key)
            if value is not None and not isinstance(value, str):
                object.__setattr__(self, key, whole(key, value, minimum=1))
        for key, marks in (("delimiter", DELIMITERS), ("decimal", DECIMALS)):
            value = getattr(self, key)
            if value is not None and value not in marks.values():
                object.__setattr__(self, key, marks[one_of(key, value, marks)])
        if self.date_order is not None:
            one_of("date_order", self.date_order, DATE_ORDERS)
        if self.threshold is not None:
            positive("threshold", self.threshold)
        kinds = self.skip if isinstance(self.skip, list | tuple) else [self.skip]
        object.__setattr__(self, "skip", tuple(one_of("skip", kind, FAULTS) for kind in kinds))
        if not isinstance(self.keep_totals, bool):
            raise InputError(f"keep_totals must be true or false, not {shown(self.keep_totals)}")
        if self.keep_totals and "totals" in self.skip:
            raise InputError("keep_totals contradicts skip: [totals]; remove one")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"encoding cannot be {shown(self.encoding)}; write a name such as cp1250"
                ) from None
