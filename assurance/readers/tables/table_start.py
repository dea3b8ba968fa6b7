"""Finds a table's header, if it has one, and where its data start."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile, islice, pairwise
from typing import NamedTuple, Protocol

from assurance.basics import limits
from assurance.readers.tables.column_names import are_generic, names_rows
from assurance.readers.tables.lines import SEPARATOR, Lines, filled, is_comment
from assurance.readers.tables.matching import WantedColumns
from assurance.study.numerals import is_number, rough_value

_MISSING = re.compile(r"na|n/a|nan|null|none|tbd|tbc|missing|#.*|=.*|a formula .*|\W*", re.IGNORECASE)
SHORT_LIST = 20
"""Up to this many rows are taken for a typed list, such as values 1, 2, 3, … with weights of any kind."""
_LOOK_AHEAD = 100
_ENOUGH_CELLS = 100
"""This many cells are enough to tell a row of numbers from a row of words."""


class KnownHeadings(Protocol):
    def recognises(self, heading: str) -> bool:
        """Say whether a cell looks like a heading of the table that is sought."""


class Header(NamedTuple):
    """A table's headings, and the place where its data start."""

    row: int | None
    """The index of the header's row, or None if the table has no header."""
    headings: list[str]
    start: int
    width: int
    """The number of cells that a row of data usually fills."""


def is_missing(cell: str) -> bool:
    """Say whether a cell stands for a missing value, as NA, a dash, an error value or a blank does."""
    return bool(_MISSING.fullmatch(cell.strip()))


def count_numbers(cells: Sequence[str]) -> int:
    return sum(map(is_number, cells))


def has_numbers(lines: Lines) -> bool:
    return any(count_numbers(_leading_cells(row)) for row in lines.rows[:_LOOK_AHEAD])


def _leading_cells(row: str) -> list[str]:
    return filled(row.split(SEPARATOR, _ENOUGH_CELLS)[:_ENOUGH_CELLS])


def find_header(lines: Lines, wanted: WantedColumns) -> Header:
    index = named_header(lines, wanted)
    uncommented = (row for row in islice(lines.rows, index or 0, None) if not is_comment(row))
    numeric = (row for row in islice(uncommented, _LOOK_AHEAD) if count_numbers(_leading_cells(row)))
    widths = Counter(len(filled(row.split(SEPARATOR))) for row in numeric)
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    if index is None:
        return _unnamed_header(lines, width, wanted)
    headings = lines.cells(index)
    if lines.delimiter == " " and headings[0] == "#" and len(headings) > width:
        headings = headings[1:]
    return Header(index, headings, index + 1, width)


def named_header(lines: Lines, wanted: KnownHeadings) -> int | None:
    """Find the row of words that names the most columns, looking no further than the first hundred rows of data."""
    best, most, data, cells = None, 0, 0, 0
    for index, row in enumerate(lines.rows[: 10 * _LOOK_AHEAD]):
        if data >= _LOOK_AHEAD or cells > 2 * limits.TABLE_COLUMNS:
            break
        opening = _leading_cells(row)
        if not opening or (is_comment(row) and opening[0].strip() != "#"):
            continue
        numbers = count_numbers(opening)
        words = [] if 2 * numbers >= len(opening) else filled(row.split(SEPARATOR))
        matches, cells = sum(map(wanted.recognises, words)), cells + len(words)
        if matches < numbers:
            data += 1
        elif matches > most or (matches == most > 0 and not data and not numbers):
            best, most = index, matches
    return best


def _unnamed_header(lines: Lines, width: int, wanted: WantedColumns) -> Header:
    """Find the header where no line names a parameter: it is the line above the data, if that has a word for each
    column.
    """

    def is_data(row: str) -> bool:
        cells = filled(row.split(SEPARATOR))
        is_numeric = count_numbers(cells) and len(cells) >= width - 1
        return not is_comment(row) and bool(is_numeric or all(map(is_missing, cells)))

    start = next((index for index, row in enumerate(lines.rows) if is_data(row)), len(lines))
    if start < len(lines) and _is_numbered_by_pandas(lines[start : start + _LOOK_AHEAD]):
        return Header(start, lines.cells(start), start + 1, width)
    if start and is_comment(lines.rows[start - 1]):
        # NumPy writes its header as a comment.
        names = filled([cell.strip().lstrip("#") for cell in lines.cells(start - 1)])
        names = names if len(names) > 1 else " ".join(names).replace(",", " ").split()
        if len(names) == width and any(map(wanted.recognises, names)):
            return Header(start - 1, names, start, width)
    index = next((index for index in reversed(range(start)) if not is_comment(lines.rows[index])), None)
    above = [] if index is None else lines.cells(index)
    over_row_names = len(above) == width or (lines.quoted_labels and len(above) == width - 1)
    if above and (len(filled(above)) >= max(width - 1, 2) or are_generic(above) or over_row_names):
        return Header(index, above, start, width)
    return Header(None, [], start, width)


def _is_numbered_by_pandas(lines: Lines) -> bool:
    """Say whether the first row is the 0, 1, … that pandas writes for unnamed columns, perhaps after an index's name.

    As data, that row would be the value 0 with weight 1.
    """
    cells = [cell.strip() for cell in lines.cells(0)]
    numbers = list(dropwhile(names_rows, cells))
    below = lines.without([index for index, row in enumerate(lines.rows) if row == lines.rows[0]])
    if not numbers or numbers != list(map(str, range(len(numbers)))) or not below:
        return False
    if numbers != cells:
        return True
    # pandas writes 3.0 for a whole number, where a person would type 3.
    in_floats = [all(re.search(r"[.,e]", cell) for cell in below.column(at)) for at in range(min(len(cells), 10))]
    if _ascends(lines.column(0)):
        return len(cells) > 1 and all(in_floats)
    return in_floats[0] or len(below) > SHORT_LIST


def _ascends(cells: list[str]) -> bool:
    """Say whether the cells increase, as a typed list of values does and draws do not."""
    return all(a < b for a, b in pairwise(map(rough_value, cells)))
