"""A file's rows. Each is one string, so that a cell costs nothing until its column is asked for."""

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
from assurance.basics.errors import InputError
from assurance.study.numerals import rough_value

Indices: TypeAlias = NDArray[np.intp]

SEPARATOR = "\x1f"
"""Between a row's cells. Python counts it as white space, so stripping a row drops its empty outer cells."""
MOST_LINES = 3 * limits.TABLE_ROWS
"""Beyond the limit on rows, there is room for warm-up, blank lines and a long table's other variables."""

_ERROR_VALUE = re.compile(r"#(#+|[^\W\d_][\w/.]*[!?]|N/[ADB]|NV)($|[,;|\s])", re.IGNORECASE)
_BREAKS = str.maketrans(dict.fromkeys(f"\r\n{SEPARATOR}", " "))
_THREE_DECIMALS = re.compile(r"-?\d+\.\d{3}")


@dataclass(frozen=True, eq=False)
class Lines:
    rows: list[str]
    """None is blank, and none ends in an empty cell."""
    numbers: Indices
    """Each row's line in the file."""
    delimiter: str = ""
    """Empty where the numbers were not text to begin with."""
    notes: tuple[str, ...] = ()
    quoted_labels: bool = False
    """Are the first cells in quotation marks and the other numbers not, as R writes row names?"""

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
        if not indices:
            return self
        return self.without(indices).noting(f"{lines_are(self.numbers[list(indices)])} {what} and not read as data.")

    @cached_property
    def widths(self) -> Indices:
        return np.fromiter(map(str.count, self.rows, repeat(SEPARATOR)), dtype=np.intp, count=len(self)) + 1

    def cells(self, index: int) -> list[str]:
        return self.rows[index].split(SEPARATOR)

    def cell(self, index: int, position: int) -> str:
        return "".join(self.rows[index].split(SEPARATOR, position + 1)[position : position + 1]).strip()

    def column(self, position: int) -> list[str]:
        try:
            return [row.split(SEPARATOR, position + 1)[position] for row in self.rows]
        except IndexError:
            split = (row.split(SEPARATOR, position + 1) for row in self.rows)
            return [cells[position] if position < len(cells) else "" for cells in split]

    def plain_numbers(self, position: int) -> Array | None:
        """A whole column at once, if it holds nothing but numbers with decimal points."""
        try:
            values = np.loadtxt(self.rows, delimiter=SEPARATOR, usecols=position, comments=None, ndmin=1)
        except ValueError:
            return None
        return values if (np.abs(values) <= limits.MAGNITUDE).all() else None

    def rough_numbers(self, position: int) -> Array:
        """For judging a table's layout: NaN where a cell is no number, and decimals where one is ambiguous."""
        values = self.plain_numbers(position)
        return np.array(list(map(rough_value, self.column(position)))) if values is None else values


def numbered(rows: list[str], delimiter: str = "", first: int = 1) -> Lines:
    """From one row for each line of a file, empty where the line is blank."""
    filled = np.fromiter(map(bool, rows), dtype=bool, count=len(rows))
    return Lines(list(filter(None, rows)), np.flatnonzero(filled) + first, delimiter)


def joined(cells: Iterable[str]) -> str:
    return SEPARATOR.join(cell.translate(_BREAKS) for cell in cells).rstrip()


def stored(rows: Iterable[Sequence[object]], first: int = 1) -> Lines:
    """From a file that stores its numbers as numbers, where every cell has to be read."""
    written, cells = [], 0
    for row in rows:
        cells += len(row)
        require_few_cells(cells)
        written.append(joined(map(_as_text, row)))
        if len(written) > MOST_LINES:
            raise too_many_rows()
    return numbered(written, first=first)


def _as_text(value: object) -> str:
    written = "" if value is None else str(value)
    if not isinstance(value, float):
        return written
    # A trailing exponent keeps a stored number apart from text such as "1.234", which may be ambiguous.
    return f"{written}e0" if _THREE_DECIMALS.fullmatch(written) else written.removesuffix(".0")


def is_comment(line: str) -> bool:
    """Spreadsheets write their errors, such as #N/A, with the same mark."""
    start = line.lstrip(f' \t"{SEPARATOR}')
    return start.startswith("#") and not _ERROR_VALUE.match(start.replace('"', ""))


def filled(cells: Iterable[str]) -> list[str]:
    return [cell for cell in cells if cell.strip()]


def lines_are(numbers: Sequence[int] | Indices) -> str:
    if len(numbers) == 1:
        return f"Line {numbers[0]} is"
    more = [f"{len(numbers) - 5:,} more"] if len(numbers) > 5 else []
    return f"Lines {text.listed([*map(str, numbers[:5]), *more])} are"


def too_many_rows() -> InputError:
    return InputError("", f"The table has more than {limits.TABLE_ROWS:,} rows. Thin the draws, or keep fewer.")


def require_few_cells(cells: int) -> None:
    if cells > limits.TABLE_CELLS:
        raise InputError(
            "", f"The table has more than {limits.TABLE_CELLS:,} cells. Keep only the columns that are needed."
        )
