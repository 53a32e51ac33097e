"""``scipy.special``, imported on first use: it costs more than most solver runs do."""

from typing import Any


def __getattr__(name: str) -> Any:
    import scipy.special

    return getattr(scipy.special, name)
