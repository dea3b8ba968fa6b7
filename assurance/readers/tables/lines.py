"""Holds a file's rows, each as one string, so that a cell costs nothing until its column is asked for."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, repeat
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from assurance.basics import limits, text
from assurance.basics.arrays import Array
from assurance.study.numerals import rough_value

Indices: TypeAlias = NDArray[np.intp]

SEPARATOR = "\x1f"
"""This character separates a row's cells.

Python counts it as white space, so stripping a row drops its empty outer cells.
"""

_ERROR_VALUE = re.compile(r"#(#+|[^\W\d_][\w/.]*[!?]|N/[ADB]|NV)($|[,;|\s])", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Lines:
    """The rows of a file that are not blank, with their line numbers and notes on what was passed over."""

    rows: list[str]
    """No row is blank, and no row ends in an empty cell."""
    numbers: Indices
    """The line number of each row in the file."""
    delimiter: str = ""
    """The delimiter of a text file. It is empty for a file that stores numbers as numbers."""
    notes: tuple[str, ...] = ()
    quoted_labels: bool = False
    """True if the first cells are in quotation marks and the other numbers are not, as when R writes row names."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice) -> "Lines":
        return replace(self, rows=self.rows[part], numbers=self.numbers[part])

    def take(self, indices: Indices) -> "Lines":
        return replace(self, rows=[self.rows[index] for index in indices.tolist()], numbers=self.numbers[indices])

    def without(self, indices: Collection[int]) -> "Lines":
        kept = np.ones(len(self), dtype=bool)
        kept[list(indices)] = False
        return replace(self, rows=list(compress(self.rows, kept.tolist())), numbers=self.numbers[kept])

    def noting(self, *notes: str) -> "Lines":
        return replace(self, notes=(*self.notes, *notes))

    def passing_over(self, indices: Sequence[int], what: str) -> "Lines":
        """Remove these rows, with a note that says they are `what`."""
        if not indices:
            return self
        return self.without(indices).noting(f"{lines_are(self.numbers[list(indices)])} {what} and not read as data.")

    @cached_property
    def widths(self) -> Indices:
        return np.fromiter(map(str.count, self.rows, repeat(SEPARATOR)), dtype=np.intp, count=len(self)) + 1

    @cached_property
    def _first_cells(self) -> list[str]:
        return self.cells(0)

    def cells(self, index: int) -> list[str]:
        return self.rows[index].split(SEPARATOR)

    def cell(self, index: int, position: int) -> str:
        # The first row is asked for each column of a wide table, so it is split only once.
        cells = self.rows[index].split(SEPARATOR, position + 1) if index else self._first_cells
        return "".join(cells[position : position + 1]).strip()

    def column(self, position: int) -> list[str]:
        try:
            return [row.split(SEPARATOR, position + 1)[position] for row in self.rows]
        except IndexError:
            split = (row.split(SEPARATOR, position + 1) for row in self.rows)
            return [cells[position] if position < len(cells) else "" for cells in split]

    def plain_numbers(self, position: int) -> Array | None:
        """Read a whole column at once, or return None unless it holds only numbers with decimal points."""
        try:
            values = np.loadtxt(self.rows, delimiter=SEPARATOR, usecols=position, comments=None, ndmin=1)
        except ValueError:
            return None
        return values if (np.abs(values) <= limits.MAGNITUDE).all() else None

    def rough_numbers(self, position: int) -> Array:
        """Read a column well enough to judge the table's layout: text gives NaN, and an ambiguous mark is taken as
        decimal.
        """
        values = self.plain_numbers(position)
        return np.array(list(map(rough_value, self.column(position)))) if values is None else values


def numbered(rows: list[str], delimiter: str) -> Lines:
    """Number a file's rows, which are given one for each line, and drop the blank ones."""
    filled = np.fromiter(map(bool, rows), dtype=bool, count=len(rows))
    return Lines(list(filter(None, rows)), np.flatnonzero(filled) + 1, delimiter)


def joined(cells: Iterable[str]) -> str:
    """Join a row's cells. A line break or a separator inside a cell becomes a space."""
    row = SEPARATOR.join([cell.replace(SEPARATOR, " ") for cell in cells])
    return row.replace("\r", " ").replace("\n", " ").rstrip()


def is_comment(line: str) -> bool:
    """Say whether a line is a # comment. A spreadsheet's error value, such as #N/A, is not one."""
    start = line.lstrip(f' \t"{SEPARATOR}')
    return start.startswith("#") and not _ERROR_VALUE.match(start.replace('"', ""))


def filled(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def lines_are(numbers: Sequence[int] | Indices) -> str:
    """Begin a sentence about these lines, as in "Lines 3 and 4 are"."""
    if len(numbers) == 1:
        return f"Line {numbers[0]} is"
    more = [f"{len(numbers) - 5:,} more"] if len(numbers) > 5 else []
    return f"Lines {text.listed([*map(str, numbers[:5]), *more])} are"


def some_of(names: Iterable[str], conjunction: str = "and", most: int = 12) -> str:
    """Quote names for a message, and count those beyond the first `most`."""
    names = list(names)
    more = [f"{len(names) - most:,} more"] if len(names) > most else []
    return text.listed([*map(text.quoted, names[:most]), *more], conjunction)
