"""From the bytes of a text file or a workbook to numbered rows of cells."""

from __future__ import annotations

import csv
import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from ruinlab.claims.files.amounts import is_amount
from ruinlab.claims.files.options import DELIMITERS, Options
from ruinlab.claims.files.text import decoding_of, read_limited
from ruinlab.errors import InputError, shown, suggestion

MAX_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_WORKBOOK_CELLS = 20_000_000
#: The header must stand within this many filled rows, from which the layout is also judged.
HEAD_ROWS = 200

#: A row's number, as a spreadsheet shows it, and its cells.
NumberedRow = tuple[int, Sequence[object]]


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


@dataclass(frozen=True)
class Sheet:
    """``delimiter`` is None in a workbook, and ``name`` is empty in a text file."""

    all_rows: Callable[[], Iterable[Sequence[object]]]
    name: str = ""
    delimiter: str | None = None

    def rows(self) -> Iterator[NumberedRow]:
        """The rows that are not empty."""
        number = 0
        try:
            for number, cells in enumerate(self.all_rows(), start=1):
                if not all(map(is_blank, cells)):
                    yield number, cells
        except csv.Error as error:
            raise InputError(
                f"row {number + 1} is not valid CSV ({error}); look for a stray quotation mark"
            ) from None

    @cached_property
    def head(self) -> list[NumberedRow]:
        return list(itertools.islice(self.rows(), HEAD_ROWS))


def read_sheets(path: Path, options: Options) -> list[Sheet]:
    """The sheets that may hold the claims. The content decides the format, not the name."""
    content = read_limited(path, MAX_BYTES)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(content, options.sheet)
    if options.sheet is not None:
        raise InputError("sheet applies to a workbook, and this is a text file; remove the key")
    return [_text(content, options)]


def _text(content: bytes, options: Options) -> Sheet:
    encoding = decoding_of(content, options.encoding)

    def lines() -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding, newline="")
        # A byte-order mark may also start a later line, where files were joined.
        return (line.strip("\ufeff\x1a") for line in stream)

    head = list(itertools.islice((line.strip("\r\n") for line in lines() if line.strip()), 1000))
    declared = re.match(r'"?sep=(.)', head[0]) if head else None  # Excel's hint
    delimiter = options.delimiter or (declared[1] if declared else _delimiter(head, options.column))
    padding = re.compile(f'" +(?={re.escape(delimiter)}|\r|$)')

    def rows() -> Iterator[list[str]]:
        trimmed = (padding.sub('"', line) if '" ' in line else line for line in lines())
        return csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=True)

    return Sheet(rows, delimiter=delimiter)


def _delimiter(head: Sequence[str], column: str | int | None) -> str:
    """The first delimiter that parts most rows. Commas come last, since amounts hold them too."""
    if _is_one_column(head, column):
        return "\t"
    unquoted = re.sub(r'"[^"]*"', "", "\n".join(head)).split("\n")
    parted = {mark: sum(mark in line for line in unquoted) for mark in DELIMITERS.values()}
    most = max(parted.values())
    return next(mark for mark, count in parted.items() if count >= 0.7 * most)


def _is_one_column(head: Sequence[str], column: str | int | None) -> bool:
    """Whether lines such as 1,25 are single amounts, rather than two whole numbers."""
    amounts = [index for index, line in enumerate(head) if is_amount(line)]
    if not amounts or 2 * len(amounts) <= len(head) - amounts[0]:
        return False
    if amounts[0] > 0:
        header = head[amounts[0] - 1].strip()
        is_named = header.casefold() == str(column).strip().casefold()
        return is_named or "," not in re.sub(r'"[^"]*"', "", header)
    counts_rows = len(head) > 2 and all(
        line.startswith(f"{number},") for number, line in enumerate(head, start=1)
    )
    return not counts_rows and not (isinstance(column, int) and column > 1)


def _workbook(content: bytes, wanted: str | int | None) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            _check_unpacked_size(archive)
            content = _with_errors_as_text(archive) or content
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if wanted is not None:
            names = [_sheet_name(names, wanted)]
        tables = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"the workbook cannot be opened ({error}); save it again as xlsx, with no password"
        ) from None
    return [Sheet(partial(iter, table), name) for name, table in zip(names, tables, strict=True)]


def _sheet_name(names: Sequence[str], wanted: str | int) -> str:
    for name in names:
        if name.strip().casefold() == str(wanted).strip().casefold():
            return name
    if isinstance(wanted, int) and wanted <= len(names):
        return names[wanted - 1]
    raise InputError(f"there is no sheet {shown(wanted)}; {suggestion(wanted, names)}")


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    """The parser allocates each sheet's whole rectangle, so one far cell could fill the memory."""
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("this archive is no xlsx workbook; save the claims as xlsx or CSV")
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to over {MAX_UNPACKED_BYTES / 1e6:,.0f} MB; save it as CSV")
    cells = 0
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            width = height = 0
            for piece in _pieces(archive, name):
                # Only cells with content count: formatting often runs to the sheet's edge.
                found = re.findall(rb"""\sr=["']([A-Z]+)(\d+)[^>/]*>""", piece)
                columns = map(_column_number, {letters for letters, _ in found})
                width = max([width, *columns])
                height = max([height, *(int(digits[:12]) for _, digits in found)])
            cells += width * height
    if cells > MAX_WORKBOOK_CELLS:
        raise InputError(
            f"its sheets span {cells:,} cells, and the limit is {MAX_WORKBOOK_CELLS:,}; "
            "delete stray cells, or save the claims as CSV"
        )


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes | None:
    """A copy in which cells such as #N/A are text, if there are any: the parser drops them."""
    names = archive.namelist()
    if not any(b' t="e"' in piece for name in names for piece in _pieces(archive, name)):
        return None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name in dict.fromkeys(names):
            with target.open(name, "w") as stream:
                for piece in _pieces(archive, name):
                    stream.write(
                        re.sub(rb'(<(?:\w+:)?c\b[^<>]{0,80}) t="e"', rb'\1 t="str"', piece)
                    )
    return copy.getvalue()


def _pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A member of the archive, a few megabytes at a time, cut between its tags."""
    with archive.open(name) as stream:
        rest = b""
        while chunk := stream.read(1 << 22):
            end = chunk.rfind(b">") + 1 or len(chunk)
            yield rest + chunk[:end]
            rest = chunk[end:]
        yield rest


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[:6][::-1]))
