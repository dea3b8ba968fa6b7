"""From a SAS data set, .sas7bdat or .xpt, to lines of cells."""

import io
import re
from functools import partial
from itertools import chain

from assurance.basics import limits
from assurance.basics.errors import InputError
from assurance.readers.tables.lines import MOST_LINES, Lines, stored

_TRANSPORT = b"HEADER RECORD*******LIB"
_DATA_SET = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")


def is_sas(content: bytes) -> bool:
    return content.startswith((_TRANSPORT, _DATA_SET))


def read_sas(content: bytes) -> Lines:
    """A line's number is that of its observation."""
    import pyreadstat  # Slow to import, and only these files need it.

    if len(re.findall(rb"HEADER RECORD\*{7}MEMB", content)) > 1:
        raise InputError("", "This transport file holds several data sets. Export the one with the draws by itself.")
    reader = pyreadstat.read_xport if content.startswith(_TRANSPORT) else pyreadstat.read_sas7bdat
    try:
        _, about = reader(io.BytesIO(content), metadataonly=True, output_format="dict")
        # One row too many, for the limits to refuse.
        most = min(MOST_LINES, limits.TABLE_CELLS // len(about.column_names)) + 1
        read = partial(reader, output_format="dict", disable_datetime_conversion=True, row_limit=most)
        columns, _ = read(io.BytesIO(content), encoding=None if about.file_encoding else "latin1")
    except Exception:  # A damaged file can fail anywhere inside the library.
        raise InputError("", "This file cannot be read as a SAS data set. Export it again, or as CSV.") from None
    # A missing value is written as SAS shows it, so that its row is refused and not taken for a blank line.
    rows = (["." if cell is None else cell for cell in row] for row in zip(*columns.values(), strict=True))
    return stored(chain([list(columns)], rows), first=0)
