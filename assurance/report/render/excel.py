"""Writes a document as an Excel workbook, in which numbers are unrounded and text is never a formula."""

import io
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from assurance.basics import text
from assurance.report.document import Block, Cell, Chart, Document, KeyFigures, Panels, Paragraph, Table, Terms
from assurance.report.render import images
from assurance.report.render.style import MARKING, SHADE

_FIRST_SHEETS = ("Summary", "Results", "Inputs", "Priors")
_TEXT_COLUMNS, _COLUMN_WIDTH, _LINE_HEIGHT = 9, 13, 15
_BOLD, _HEADING, _TITLE = (Font(name="Calibri", size=size, bold=True) for size in (11, 13, 16))


class _Sheet:
    def __init__(self, sheet: Any, marking: str) -> None:
        self.sheet, self.row = sheet, 1
        sheet.sheet_format.defaultColWidth = _COLUMN_WIDTH
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        if marking:
            self.put(1, marking, Font(name="Calibri", size=11, bold=True, color=MARKING[1:]))
            # The first row stays in view on the screen, and the header is on every printed page.
            sheet.freeze_panes, sheet.oddHeader.center.text = "A2", marking
            self.row += 1

    def put(self, column: int, value: Cell, font: Font | None = None) -> Any:
        if isinstance(value, str):
            # Excel reads _x0041_ as an escape for the letter A, unless its underscore is itself escaped.
            value = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)
        cell = self.sheet.cell(self.row, column, value)
        if isinstance(value, str):
            cell.data_type = "s"
            cell.quotePrefix = value[:1] in "=+-@"
        if font:
            cell.font = font
        return cell

    def prose(self, words: str, column: int = 1, font: Font | None = None) -> None:
        """Write a paragraph that wraps across the columns that are on view."""
        self.put(column, words, font).alignment = Alignment(wrap_text=True, vertical="top")
        self.sheet.merge_cells(start_row=self.row, end_row=self.row, start_column=column, end_column=_TEXT_COLUMNS)
        size = font.sz if font and font.sz else 11
        lines = math.ceil(len(words) * size / 11 / ((_TEXT_COLUMNS + 1 - column) * _COLUMN_WIDTH * 0.95)) or 1
        self.sheet.row_dimensions[self.row].height = min(400, lines * _LINE_HEIGHT * size / 11)
        self.row += 1

    def widen(self, column: int, width: float) -> None:
        dimension = self.sheet.column_dimensions[get_column_letter(column)]
        dimension.width = max(dimension.width or 0, _COLUMN_WIDTH, min(width, 50))

    def table(self, table: Table) -> None:
        for position, (column, words) in enumerate(zip(table.columns, table.textual, strict=True), 1):
            cell = self.put(position, column.label, _BOLD)
            cell.fill = PatternFill("solid", fgColor=SHADE[1:])
            cell.alignment = Alignment(horizontal="left" if words else "right", wrap_text=True)
            if words:
                self.widen(position, max(len(str(row[position - 1])) for row in table.rows) + 2)
        for row in table.rows:
            self.row += 1
            for position, (column, value) in enumerate(zip(table.columns, row, strict=True), 1):
                cell = self.put(position, value)
                if isinstance(value, int | float):
                    digits, exponent, _ = column.show(value).partition("e")
                    cell.number_format = f"0.{'0' * len(digits.partition('.')[2])}".rstrip(".") + "E+00" * len(exponent)
        self.row += 2

    def block(self, block: Block) -> None:
        match block:
            case Paragraph(style="code"):
                for path, values in _leaves("", json.loads(block.text)):
                    self.widen(1, len(path) + 2)
                    for position, value in enumerate([path, *values], 1):
                        self.put(position, text.printable(value) if isinstance(value, str) else value)
                    self.row += 1
                self.row += 1
                for line in block.text.split("\n"):
                    for start in range(0, len(line), 30_000):
                        self.put(1, line[start : start + 30_000])
                        self.row += 1
            case Paragraph():
                self.prose(block.text, font=_BOLD if block.style == "lead" else None)
            case KeyFigures():
                self.block(Terms([(label, value) for label, value, _ in block.figures]))
            case Terms():
                for term, words in block.entries:
                    self.put(1, term, _BOLD).alignment = Alignment(vertical="top")
                    self.widen(1, len(term) + 3)
                    self.prose(words, 2)
                self.row += 1
            case Table():
                self.table(block)
            case Chart() | Panels():
                drawn = images.image(block)
                picture = Image(drawn.png)
                picture.width, picture.height = 110 * images.WIDTH, 110 * drawn.height
                self.sheet.add_image(picture, f"A{self.row}")
                self.row += math.ceil(picture.height / 20) + 1
                if drawn.key:
                    self.prose(drawn.key)


def _leaves(path: str, value: Any) -> Iterator[tuple[str, Sequence[Cell]]]:
    """Yield each of the study's values with its dotted path."""
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _leaves(f"{path}.{key}".lstrip("."), item)
    else:
        yield path, value if isinstance(value, list) else [value]


def render(document: Document) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.title, book.properties.creator = document.title, None
    used = dict.fromkeys(section.sheet for section in document.sections)
    names = (name for name in dict.fromkeys([*_FIRST_SHEETS, *used]) if name in used)
    sheets = {name: _Sheet(book.create_sheet(name), document.marking) for name in names}
    sheets["Summary"].prose(document.title, font=_TITLE)
    sheets["Summary"].prose(document.subtitle)
    for section in document.sections:
        sheet = sheets[section.sheet]
        # A sheet named after its section starts with the table itself, where programs look for it.
        if section.heading != section.sheet:
            sheet.row += sheet.row > 1
            sheet.prose(section.heading, font=_HEADING)
        for block in section.blocks:
            sheet.block(block)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
