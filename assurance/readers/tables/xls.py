"""Reads the sheets of an .xls workbook, the format of Excel 97 to 2003."""

import io
from functools import partial
from typing import Any

from assurance.readers.tables.lines import Lines, lines_are
from assurance.readers.tables.stored_cells import CellReader, Percentage, StoredRow, Worksheet, shows_percent


def _require_chains_end(document: Any) -> None:
    """Refuse a file whose chain of short sectors runs in a circle, which xlrd would follow until memory ran out."""
    steps = 0
    for entry in document.dirlist:
        is_short = entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream
        sector = entry.first_SID if is_short else -1
        while sector >= 0:
            sector, steps = document.SSAT[sector], steps + 1
            if steps > len(document.SSAT):
                raise ValueError("The sectors form a loop.")


def worksheets(content: bytes, cells: CellReader) -> list[Worksheet]:
    import xlrd.compdoc  # type: ignore[import-untyped]  # It is slow to import, and only these files need it.

    _require_chains_end(xlrd.compdoc.CompDoc(content, logfile=io.StringIO()))
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    formats = {key: found.format_str or "" for key, found in book.format_map.items()}
    percent_styles = {at for at, style in enumerate(book.xf_list) if shows_percent(formats.get(style.format_key, ""))}
    replacements = {xlrd.XL_CELL_ERROR: "#N/A", xlrd.XL_CELL_DATE: "a date"}

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent_styles:
            return Percentage(cell.value)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return replacements.get(cell.ctype, None if cell.value == "" else cell.value)

    def read(index: int) -> Lines:
        sheet = book.sheet_by_index(index)
        book.unload_sheet(index)
        hidden = {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden}
        rows = enumerate(sheet.get_rows(), 1)
        lines = cells.read(StoredRow(line, list(map(value, row)), 1, line in hidden) for line, row in rows)
        # This format cannot tell a formula that was never computed from one that gives empty text.
        blank = sorted(set(range(1, sheet.nrows + 1)).difference(lines.numbers.tolist()))
        empty = [number for number in blank if xlrd.XL_CELL_TEXT in sheet.row_types(number - 1)]
        return lines.noting(f"{lines_are(empty)} blank, but may hold formulas without a value.") if empty else lines

    return [
        Worksheet(name, bool(book._sheet_visibility[index]), partial(read, index))
        for index, name in enumerate(book.sheet_names())
    ]
