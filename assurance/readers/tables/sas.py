"""Reads a SAS data set, .sas7bdat or .xpt, as lines of cells."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from itertools import chain, starmap
from typing import Any

from assurance.basics import limits
from assurance.basics.errors import InputError
from assurance.readers.file_limits import MOST_LINES
from assurance.readers.tables.lines import Lines
from assurance.readers.tables.stored_cells import CellReader, StoredRow

_TRANSPORT = b"HEADER RECORD*******LIB"
_DATA_SET = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")


def is_sas(content: bytes) -> bool:
    return content.startswith((_TRANSPORT, _DATA_SET))


def read_sas(content: bytes) -> Lines:
    """Read a SAS data set. Each line is numbered by its observation, and the header is line 0."""
    if len(re.findall(rb"HEADER RECORD\*{7}MEMB", content)) > 1:
        raise InputError("", "This transport file holds several data sets. Export the one with the draws by itself.")
    columns, encoding = _columns(content)
    # A missing value is written as SAS shows it, so that its row is refused and not taken for a blank line.
    rows = (["." if cell is None else cell for cell in row] for row in zip(*columns.values(), strict=True))
    lines = CellReader(len(content)).read(starmap(StoredRow, enumerate(chain([list(columns)], rows))))
    if encoding and not all(map(str.isascii, lines.rows)):
        return lines.noting(f"The data set is not UTF-8, so its words were read as {encoding}.")
    return lines


def _columns(content: bytes) -> tuple[Mapping[str, Any], str | None]:
    """Return the data set's columns, and the encoding of its text if that had to be assumed."""
    import pyreadstat  # It is slow to import, and only these files need it.

    reader = pyreadstat.read_xport if content.startswith(_TRANSPORT) else pyreadstat.read_sas7bdat
    # A transport file does not name its encoding. Any bytes at all are valid Latin-1.
    for encoding in (None, "cp1252", "latin1"):
        read = partial(reader, output_format="dict", disable_datetime_conversion=True, encoding=encoding)
        with suppress(Exception):  # A damaged file can fail anywhere inside the library.
            _, about = read(io.BytesIO(content), metadataonly=True)
            # One row too many is read, for the limits to refuse.
            most = min(MOST_LINES, limits.TABLE_CELLS // len(about.column_names)) + 1
            return read(io.BytesIO(content), row_limit=most)[0], encoding
    raise InputError("", "This file cannot be read as a SAS data set. Export it again, or as CSV.")
