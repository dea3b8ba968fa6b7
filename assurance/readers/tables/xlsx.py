"""Reads the sheets of an .xlsx workbook, Strict Open XML included."""

import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

from defusedxml.ElementTree import iterparse  # type: ignore[import-untyped]

from assurance.readers.tables.lines import Lines
from assurance.readers.tables.stored_cells import (
    UNSAVED_FORMULA,
    CellReader,
    Percentage,
    StoredRow,
    Worksheet,
    shows_percent,
)
from assurance.readers.tables.zip_archive import Archive

# openpyxl warns of styles that it drops. A filter set and reset around each read would race between threads.
warnings.filterwarnings("ignore", module="openpyxl")


def worksheets(archive: Archive, cells: CellReader) -> list[Worksheet]:
    from openpyxl.reader.excel import ExcelReader  # It is slow to import, and only these files need it.

    reader = ExcelReader(io.BytesIO(archive.content), read_only=True, data_only=True, keep_links=False)
    reader.archive, reader.valid_files = archive, set(archive.namelist())
    reader.read()
    # XlsxWriter saves 0 for every formula, and asks for them to be computed on opening.
    zero_is_unsaved = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(reader.parser.workbook_part_name)))
    percent_styles = _percent_styles(reader.wb)

    def rows(sheet: Any) -> Iterator[StoredRow]:
        hidden, unsaved = _hidden_rows_and_unsaved_formulas(archive.read(sheet._worksheet_path), zero_is_unsaved)
        sheet.reset_dimensions()
        for line, row in enumerate(sheet.iter_rows(values_only=not percent_styles), 1):
            # openpyxl makes up the blank rows above a filled one. A few of them are enough for the limits to see.
            if not row and line % 10_000:
                continue
            values = [_shown_value(cell, percent_styles) for cell in row] if percent_styles else row
            if columns := unsaved.get(line):
                values = [UNSAVED_FORMULA if at in columns else value for at, value in enumerate(values, 1)]
            yield StoredRow(line, values, 1, line in hidden)

    def read(sheet: Any) -> Lines:
        return cells.read(rows(sheet))

    return [
        Worksheet(sheet.title, sheet.sheet_state != "visible", partial(read, sheet)) for sheet in reader.wb.worksheets
    ]


def _percent_styles(book: Any) -> set[int]:
    """Return the indices of the cell styles that show a number as a percentage."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

    formats = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    return {index for index, style in enumerate(book._cell_styles) if shows_percent(formats.get(style.numFmtId) or "")}


def _shown_value(cell: Any, percent_styles: set[int]) -> object:
    is_percent = type(cell.value) in (int, float) and cell._style_id in percent_styles
    return Percentage(cell.value) if is_percent else cell.value


def _hidden_rows_and_unsaved_formulas(xml: bytes, zero_is_unsaved: bool) -> tuple[set[int], dict[int, set[int]]]:
    """Return a worksheet's hidden rows, and for each row the columns of formulas that were never computed."""
    from openpyxl.utils import coordinate_to_tuple

    hidden: set[int] = set()
    unsaved: dict[int, set[int]] = {}
    if not re.search(rb"""<(\w+:)?f[ >/]|hidden=["'][1t]""", xml):
        return hidden, unsaved
    number = 0
    for row in (element for _, element in iterparse(io.BytesIO(xml)) if element.tag.endswith("}row")):
        number, column = int(row.get("r", number + 1)), 0
        if row.get("hidden") in ("1", "true"):
            hidden.add(number)
        for cell in row:
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            value = cell.findtext("{*}v")
            is_empty_text = value == "" and cell.get("t") == "str"
            is_saved = is_empty_text or (value and not (zero_is_unsaved and value == "0"))
            if cell.find("{*}f") is not None and not is_saved:
                unsaved.setdefault(number, set()).add(column)
        row.clear()
    return hidden, unsaved
