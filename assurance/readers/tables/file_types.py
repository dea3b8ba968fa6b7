"""Recognises a file's type by its content, and finds the lines that hold the table."""

import gzip
import io
import zlib

from assurance.basics import limits, text
from assurance.basics.errors import InputError
from assurance.readers.file_limits import require_small, require_usual_compression
from assurance.readers.tables import sas
from assurance.readers.tables.lines import Lines, some_of
from assurance.readers.tables.stored_cells import Worksheet
from assurance.readers.tables.table_start import KnownHeadings, has_numbers, named_header
from assurance.readers.tables.text_files import HeaderScore, read_text


def unpacked(content: bytes) -> bytes:
    """Return the content of a .gz file, or any other file as it is."""
    require_small(len(content))
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        inner = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(
            "", "This .gz file is damaged or incomplete. Compress it again, or give it unpacked."
        ) from None
    require_small(len(inner), "Once unpacked, the file")
    require_usual_compression(len(inner), len(content), "This .gz file", "Give it unpacked.")
    return inner


def read_lines(
    content: bytes, sheets: list[Worksheet], name: str | None, wanted: KnownHeadings, score: HeaderScore | None = None
) -> Lines:
    """Read the lines of a text file, a SAS data set or a workbook.

    `name` chooses among a workbook's `sheets`. Without it, exactly one sheet must look like the table. `score` is for
    `read_text`.
    """
    by_name = {sheet.name: sheet for sheet in sheets}
    if name is not None and name not in by_name:
        remedy = f"Use {some_of(by_name, 'or')}." if sheets else "It is not a workbook."
        raise InputError("", f"The file has no sheet {text.quoted(name)}. {remedy}")
    if not sheets:
        return sas.read_sas(content) if sas.is_sas(content) else read_text(content, wanted.recognises, score)
    if name is not None or len(sheets) == 1:
        return by_name[name or sheets[0].name].read()
    return _read_likeliest_sheet(sheets, wanted)


def _read_likeliest_sheet(sheets: list[Worksheet], wanted: KnownHeadings) -> Lines:
    """Read the one sheet that looks like the table. Hidden sheets are considered only if no visible one has numbers."""
    visible, hidden = ([sheet for sheet in sheets if sheet.is_hidden == state] for state in (False, True))
    found = _with_numbers(visible) or _with_numbers(hidden)
    named = [name for name, lines in found.items() if named_header(lines, wanted) is not None] or list(found)
    if len(named) != 1:
        shown = some_of(named or [sheet.name for sheet in sheets], "or")
        raise InputError(
            "", f"It is not clear which sheet holds the prior: {shown}. Choose one (--sheet on the command line)."
        )
    note = f"The prior was read from the sheet {text.quoted(named[0])}."
    if hidden:
        note += f" The workbook has {some_of(sheet.name for sheet in hidden)} hidden."
    return found[named[0]].noting(note)


def _with_numbers(sheets: list[Worksheet]) -> dict[str, Lines]:
    return {sheet.name: lines for sheet in sheets if has_numbers(lines := sheet.read())}
