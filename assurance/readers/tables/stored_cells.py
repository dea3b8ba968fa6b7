"""Turns the cells of a workbook or SAS data set, whose numbers are stored as numbers, into lines of text."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from assurance.basics.errors import InputError
from assurance.readers import file_limits
from assurance.readers.tables.lines import Lines, joined, lines_are

UNSAVED_FORMULA = "a formula saved without its value"
"""This text stands in the formula's cell, so that the cell is refused and not taken for a blank."""
SAVE_AS_CSV = "Save the sheet that holds the table as CSV."

_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")
_LITERAL = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].')
"""These parts of a number format do not scale the number: quoted text, conditions, escapes and padding."""
_CHARACTERS_PER_NUMBER = 20


class Worksheet(NamedTuple):
    name: str
    is_hidden: bool
    read: Callable[[], Lines]


class Percentage(float):
    """A stored fraction that its cell shows as a percentage, as 0.6 is shown as 60%."""


class StoredRow(NamedTuple):
    line: int
    cells: Sequence[object]
    repeats: int = 1
    """An .ods file stores a run of equal rows once, with their number."""
    is_hidden: bool = False


@lru_cache(maxsize=256)
def shows_percent(number_format: str) -> bool:
    """Say whether an Excel number format multiplies by 100, as 0.0% does and 0.0"%" does not."""
    return "%" in _LITERAL.sub("", number_format)


@dataclass
class CellReader:
    """Reads the sheets of one file, and counts their rows, cells and text together against the limits."""

    file_size: int
    _rows: int = 0
    _cells: int = 0
    _text: int = 0
    _unpacked: int = 0

    def read(self, rows: Iterable[StoredRow]) -> Lines:
        """Return one sheet's lines, with a note that names any hidden ones."""
        written: list[str] = []
        numbers: list[int] = []
        hidden: list[int] = []
        earlier_rows = self._rows
        for row in rows:
            self._count(row, earlier_rows)
            if line := joined(map(_as_text, row.cells)):
                run = range(row.line, row.line + row.repeats)
                written += [line] * row.repeats
                numbers += run
                hidden += run if row.is_hidden else ()
        lines = Lines(written, np.array(numbers, dtype=np.intp))
        if not hidden:
            return lines
        return lines.noting(
            f"{lines_are(hidden)} hidden or filtered out in the workbook, but still read. Delete any that do not "
            "belong to the prior."
        )

    def _count(self, row: StoredRow, earlier_rows: int) -> None:
        self._cells += row.repeats * len(row.cells)
        file_limits.require_few_cells(self._cells)
        file_limits.require_few_columns(len(row.cells))
        if (last_line := row.line + row.repeats - 1) > file_limits.MOST_LINES:
            raise file_limits.too_many_rows()
        self._rows = earlier_rows + last_line
        if self._rows > file_limits.MOST_LINES:
            raise InputError(
                "",
                f"Together the sheets have more than {file_limits.MOST_LINES:,} rows, counting blank ones above a "
                f"filled cell. {SAVE_AS_CSV}",
            )
        filled = [cell for cell in row.cells if cell is not None]
        text = row.repeats * sum(len(cell) for cell in filled if isinstance(cell, str))
        self._text += text
        file_limits.require_small(self._text, "The text in the cells")
        self._unpacked += text + row.repeats * len(filled) * _CHARACTERS_PER_NUMBER
        file_limits.require_usual_compression(self._unpacked, self.file_size, "The file", SAVE_AS_CSV)


def _as_text(value: object) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    is_percent = isinstance(value, Percentage)
    written = f"{Decimal(repr(value)).scaleb(2):f}" if is_percent else repr(value)
    # A trailing exponent keeps a stored number apart from text such as "1.234", which may be ambiguous.
    return (f"{written}e0" if _THREE_DECIMALS.fullmatch(written) else written.removesuffix(".0")) + "%" * is_percent
