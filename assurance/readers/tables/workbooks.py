"""Lists the sheets of an .xlsx, .xls or .ods workbook, and explains one that cannot be read."""

from collections.abc import Iterator
from contextlib import contextmanager

from assurance.basics.errors import InputError
from assurance.readers.tables import ods, xls, xlsx
from assurance.readers.tables.stored_cells import CellReader, Worksheet
from assurance.readers.tables.zip_archive import Archive


def worksheets(content: bytes) -> list[Worksheet]:
    """Return a workbook's sheets, which are read on demand. The list is empty if the file is not a workbook."""
    cells = CellReader(len(content))
    with _explaining_damage():
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            sheets = xls.worksheets(content, cells)
        elif content.startswith(b"PK\x03\x04"):
            archive = Archive(content)
            sheets = (ods.worksheets if "content.xml" in archive.namelist() else xlsx.worksheets)(archive, cells)
        else:
            return []
    if not sheets:
        raise InputError("", "This document has no table. Save the prior as .ods, .xlsx or CSV.")
    return [sheet._replace(read=_explaining_damage()(sheet.read)) for sheet in sheets]


@contextmanager
def _explaining_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere inside a library.
        # openpyxl wraps any ValueError, and so our own refusals too.
        if isinstance(error.__cause__, InputError):
            raise error.__cause__ from None
        raise InputError(
            "", "This file cannot be read as a workbook: it is damaged, or has a password. Save it as .xlsx or CSV."
        ) from None
