"""Reads the sheets of an .ods workbook from its XML, since the libraries drop either hidden rows or error values."""

from collections.abc import Iterator
from functools import partial
from itertools import repeat
from typing import Any, NamedTuple

from defusedxml.ElementTree import iterparse  # type: ignore[import-untyped]

from assurance.readers.file_limits import require_few_columns
from assurance.readers.tables.lines import Lines
from assurance.readers.tables.stored_cells import UNSAVED_FORMULA, CellReader, Percentage, StoredRow, Worksheet
from assurance.readers.tables.zip_archive import Archive

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


class _Run(NamedTuple):
    """Equal cells side by side, which the file stores once."""

    start: int
    length: int
    value: object


def worksheets(archive: Archive, cells: CellReader) -> list[Worksheet]:
    """List the sheets. Repeated rows and cells are expanded only when their sheet is read, and are counted first."""

    def read(rows: list[StoredRow]) -> Lines:
        return cells.read(row._replace(cells=_expanded(row.cells)) for row in rows)

    sheets: list[Worksheet] = []
    hiding_styles: set[str] = set()
    rows: list[StoredRow] = []
    line = 1
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == f"{_STYLE}style" and element.find(f"*[@{_TABLE}display='false']") is not None:
            hiding_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            repeats = _repeats(element, "rows")
            if runs := list(_runs(element)):
                rows.append(StoredRow(line, runs, repeats, element.get(f"{_TABLE}visibility", "visible") != "visible"))
            line += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            is_hidden = element.get(f"{_TABLE}style-name") in hiding_styles
            sheets.append(Worksheet(element.get(f"{_TABLE}name", ""), is_hidden, partial(read, rows)))
            rows, line = [], 1
    return sheets


def _repeats(element: Any, what: str) -> int:
    count = int(element.get(f"{_TABLE}number-{what}-repeated", 1))
    if count < 1:
        raise ValueError(count)
    return count


def _runs(row: Any) -> Iterator[_Run]:
    start = 0
    for cell in row:
        run = _Run(start, _repeats(cell, "columns"), _value(cell))
        if run.value != "":
            yield run
        start += run.length


def _expanded(runs: Any) -> list[object]:
    require_few_columns(runs[-1].start + runs[-1].length)
    row: list[object] = []
    for run in runs:
        row += [*repeat(None, run.start - len(row)), *repeat(run.value, run.length)]
    return row


def _value(cell: Any) -> object:
    kind, paragraphs = cell.get(f"{_OFFICE}value-type"), cell.findall("{*}p")
    if kind in ("float", "percentage", "currency") and cell.get(f"{_CALC}value-type") != "error":
        return (Percentage if kind == "percentage" else float)(cell.get(f"{_OFFICE}value"))
    if kind in ("date", "time"):
        return "a date"
    if cell.get(f"{_TABLE}formula") and not kind and not paragraphs:
        return UNSAVED_FORMULA
    return " ".join("".join(paragraph.itertext()) for paragraph in paragraphs) or cell.get(f"{_OFFICE}string-value", "")
