"""Where the files that ship beside the code are: the Snakefile, configuration and templates."""

from __future__ import annotations

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def shipped_root() -> Path:
    """The folder ``bundled`` inside an installed wheel, or else the root of the checkout."""
    bundled = PACKAGE / "bundled"
    return bundled if bundled.is_dir() else PACKAGE.parents[1]
