"""From an .xlsx, .xls or .ods workbook to lines of cells. The libraries are slow to import, so each waits its turn."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

from defusedxml.ElementTree import iterparse  # type: ignore[import-untyped]

from assurance.basics.errors import InputError
from assurance.readers.decoding import require_small
from assurance.readers.tables.lines import MOST_LINES, Lines, lines_are, require_few_cells, stored, too_many_rows

# It remarks on styles and extensions that it drops. A filter set and reset around each read would race between threads.
warnings.filterwarnings("ignore", module="openpyxl")

_UNSAVED = "a formula saved without its value"
"""Stands in the cell, so that it is refused and not taken for a blank."""
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


class Worksheet(NamedTuple):
    name: str
    is_hidden: bool
    read: Callable[[], Lines]


def worksheets(content: bytes) -> list[Worksheet]:
    """None, if this is no workbook."""
    with _explaining_damage():
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            return _xls(content)
        if not content.startswith(b"PK\x03\x04"):
            return []
        archive = zipfile.ZipFile(io.BytesIO(content))
        require_small(sum(member.file_size for member in archive.infolist()), "Once unzipped, the workbook")
        return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(content, archive)


@contextmanager
def _explaining_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # A damaged workbook can fail anywhere inside a library.
        raise InputError(
            "", "This file cannot be read as a workbook: it is damaged, or has a password. Save it as .xlsx or CSV."
        ) from None


def _lines(rows: Iterable[Sequence[object]], hidden: set[int]) -> Lines:
    lines = stored(rows)
    if unseen := sorted(hidden.intersection(lines.numbers.tolist())):
        return lines.noting(
            f"{lines_are(unseen)} hidden or filtered out in the workbook, but still read. Delete any that do not "
            "belong to the prior."
        )
    return lines


def _xlsx(content: bytes, archive: zipfile.ZipFile) -> list[Worksheet]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    # XlsxWriter saves 0 for every formula, and asks for them to be computed on opening.
    zero_is_unsaved = any(
        re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name))
        for name in archive.namelist()
        if name.endswith("workbook.xml")
    )

    @_explaining_damage()
    def read(sheet: Any) -> Lines:
        hidden, unsaved = _what_values_conceal(archive.read(sheet._worksheet_path), zero_is_unsaved)
        sheet.reset_dimensions()

        def marked(number: int, row: Sequence[object]) -> Sequence[object]:
            columns = unsaved.get(number)
            return [_UNSAVED if at in columns else value for at, value in enumerate(row, 1)] if columns else row

        return _lines((marked(*each) for each in enumerate(sheet.iter_rows(values_only=True), 1)), hidden)

    return [Worksheet(sheet.title, sheet.sheet_state != "visible", partial(read, sheet)) for sheet in book.worksheets]


def _what_values_conceal(xml: bytes, zero_is_unsaved: bool) -> tuple[set[int], dict[int, set[int]]]:
    """A worksheet's hidden rows, and by row the columns of formulas that were never computed."""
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


def _xls(content: bytes) -> list[Worksheet]:
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def value(cell: Any) -> object:
        instead = {xlrd.XL_CELL_ERROR: "#N/A", xlrd.XL_CELL_DATE: "a date", xlrd.XL_CELL_BOOLEAN: bool(cell.value)}
        return instead.get(cell.ctype, cell.value)

    @_explaining_damage()
    def read(sheet: Any) -> Lines:
        hidden = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
        lines = _lines(([value(cell) for cell in row] for row in sheet.get_rows()), hidden)
        # This format cannot tell a formula that was never computed from one that gives empty text.
        blank = sorted(set(range(1, sheet.nrows + 1)).difference(lines.numbers.tolist()))
        empty = [number for number in blank if xlrd.XL_CELL_TEXT in sheet.row_types(number - 1)]
        return lines.noting(f"{lines_are(empty)} blank, but may hold formulas without a value.") if empty else lines

    return [Worksheet(sheet.name, bool(sheet.visibility), partial(read, sheet)) for sheet in book.sheets()]


def _ods(archive: zipfile.ZipFile) -> list[Worksheet]:
    """Straight from the XML: the spreadsheet libraries drop either hidden rows or error values."""

    sheets: list[Worksheet] = []
    hiding_styles: set[str] = set()
    rows: list[Sequence[object]] = []
    hidden: set[int] = set()
    number = cells = 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_STYLE}style" and element.find(f"*[@{_TABLE}display='false']") is not None:
            hiding_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            row, times = _ods_row(element), int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if row:
                cells += times * len(row)
                require_few_cells(cells)
                if number + times > MOST_LINES:
                    raise too_many_rows()
                rows += [*repeat((), number - len(rows)), *repeat(row, times)]
                if element.get(f"{_TABLE}visibility", "visible") != "visible":
                    hidden.update(range(number + 1, number + times + 1))
            number += times
            element.clear()
        elif element.tag == f"{_TABLE}table":
            is_hidden = element.get(f"{_TABLE}style-name") in hiding_styles
            sheets.append(Worksheet(element.get(f"{_TABLE}name", ""), is_hidden, partial(_lines, rows, hidden)))
            rows, hidden, number = [], set(), 0
    if not sheets:
        raise InputError("", "This document has no table. Save the prior as .ods, .xlsx or CSV.")
    return sheets


def _ods_row(element: Any) -> list[object]:
    row: list[object] = []
    width = 0
    for cell in element:
        value, times = _ods_value(cell), int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if value != "":
            require_few_cells(width + times)
            row += [*repeat(None, width - len(row)), *repeat(value, times)]
        width += times
    return row


def _ods_value(cell: Any) -> object:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall("{*}p")
    if kind in ("float", "percentage", "currency") and cell.get(f"{_CALC}value-type") != "error":
        return float(cell.get(f"{_OFFICE}value"))
    if kind in ("date", "time"):
        return "a date"
    if cell.get(f"{_TABLE}formula") and not kind and not paragraphs:
        return _UNSAVED
    return " ".join("".join(paragraph.itertext()) for paragraph in paragraphs) or cell.get(f"{_OFFICE}string-value", "")
