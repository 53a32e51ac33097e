"""Opening a user's file: its size, and the encoding that its bytes show."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ruinlab.errors import InputError

MAX_YAML_BYTES = 2_000_000

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_limited(path: Path, limit: int) -> bytes:
    """The content of ``path``, which is refused unread if it is longer than ``limit`` bytes."""
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        if path.stat().st_size <= limit:
            content = bytearray()
            with path.open("rb") as stream:  # a pipe has no size, so count as well
                while len(content) <= limit and (chunk := stream.read(1 << 20)):
                    content += chunk
            if len(content) <= limit:
                return bytes(content)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}") from None
    raise InputError(f"the file is larger than the limit of {limit / 1e6:g} MB")


def read_yaml_text(path: Path) -> str:
    content = read_limited(path, MAX_YAML_BYTES)
    # Text pasted from a page or a word processor brings spaces that YAML does not know.
    return re.sub("[\u00a0\u202f]", " ", content.decode(decoding_of(content))).rstrip("\x1a")


def decoding_of(content: bytes, stated: str | None = None) -> str:
    """The encoding: as stated or marked, or else UTF-16, UTF-8 or Windows-1252, as fits."""
    marked = [name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark)]
    if stated or marked:
        candidates = [stated or marked[0]]
    elif 4 * content[:400].count(0) > len(content[:400]):
        even, odd = content[:400:2].count(0), content[1:400:2].count(0)
        candidates = ["utf-16-be" if even > odd else "utf-16-le"]
    else:
        candidates = ["utf-8", "cp1252", "latin-1"]
    for encoding in candidates:
        try:
            if "\0" not in content.decode(encoding):
                return encoding
        except UnicodeError:
            continue
    raise InputError(f"this is not text in the encoding {candidates[0]}; save it as UTF-8")
