"""Recognises unlabelled totals and means under a table by their arithmetic."""

import re
from functools import cache
from typing import Literal

import numpy as np

from assurance.basics import limits
from assurance.basics.arrays import Array
from assurance.readers.tables.lines import Lines
from assurance.readers.tables.table_start import SHORT_LIST, is_missing
from assurance.study.numerals import is_number, rough_value, tidy

_MOST_SUMMARIES = 4

Kind = Literal["total", "statistic", "constant"]


def is_too_large_for_totals(rows: int, columns: int) -> bool:
    """Say whether a table is too large for anyone to have added totals to it by hand."""
    return rows > 100_000 or columns > 50


def unlabelled_summaries(lines: Lines, weight: int | None) -> range:
    """Return the last rows if each of their numbers is a statistic of its column, and that can hardly be chance."""
    rows = len(lines)
    if rows >= 3 and not is_too_large_for_totals(rows, len(lines.cells(0))):
        gaps = (np.flatnonzero(np.diff(lines.numbers) > 1) + 1).tolist()
        for start in range(max(2, rows - _MOST_SUMMARIES), rows):
            above = _RowsAbove(lines[:start], weight, has_gap_below=gaps == [start])
            if all(above.is_summarised_by(lines.cells(index)) for index in range(start, rows)):
                return range(start, rows)
    return range(0)


class _RowsAbove:
    """The rows above a possible summary, against which its numbers are tested."""

    def __init__(self, lines: Lines, weight: int | None, has_gap_below: bool) -> None:
        self._lines, self._weight, self._has_gap_below = lines, weight, has_gap_below
        self._values = cache(lines.rough_numbers)

    def is_summarised_by(self, cells: list[str]) -> bool:
        if any(self._is_stray_word(position, cell) for position, cell in enumerate(cells)):
            return False
        numbers = {position: cell for position, cell in enumerate(cells) if is_number(cell)}
        if self._is_next_row_number(cells[0]):
            del numbers[0]
        is_apart = self._has_gap_below or self._lacks_label(cells[0]) or self._adds_weights_up(numbers)
        kinds: dict[int, Kind] = {}
        for position, cell in numbers.items():
            if (kind := self._kind(position, cell, is_apart)) is None:
                return False
            kinds[position] = kind
        # Each digit that agrees makes chance ten times less likely.
        digits = sum(_digits(numbers[position]) for position, kind in kinds.items() if kind != "constant")
        if totals := [position for position, kind in kinds.items() if kind == "total"]:
            opens_blank = not is_number(cells[0]) and is_number(self._lines.cell(0, 0))
            exceeds_every_value = any(
                abs(rough_value(numbers[at])) > 2 * np.abs(self._values(at)).max() for at in totals
            )
            return is_apart or opens_blank or digits >= 4 or (exceeds_every_value and len(self._lines) >= 5)
        return digits > 0 and ((is_apart and len(self._lines) >= 3) or (digits >= 5 and len(self._lines) >= 10))

    def _is_stray_word(self, position: int, cell: str) -> bool:
        """Say whether a cell is a word in a column of numbers, which must be refused unless it could be the row's
        label.
        """
        is_word = bool(cell.strip()) and not is_number(cell)
        return is_word and is_number(self._lines.cell(0, position)) and bool(position or is_missing(cell))

    def _lacks_label(self, cell: str) -> bool:
        """Say whether this row lacks the row number or the label that all the others have."""
        if is_number(self._lines.cell(0, 0)):
            return not is_number(cell) and self._are_numbered()
        return not cell.strip() and all(map(str.strip, self._lines.column(0)))

    def _is_next_row_number(self, cell: str) -> bool:
        ahead = rough_value(cell) - rough_value(self._lines.cell(-1, 0))
        return len(self._lines) > SHORT_LIST and ahead in range(1, _MOST_SUMMARIES + 1) and self._are_numbered()

    def _are_numbered(self) -> bool:
        return bool((np.diff(self._values(0)) == 1).all())

    def _adds_weights_up(self, numbers: dict[int, str]) -> bool:
        if self._weight not in numbers or rough_value(numbers[self._weight]) not in (1, 100):
            return False
        return bool(np.isclose(self._values(self._weight).sum(), rough_value(numbers[self._weight])))

    def _kind(self, position: int, cell: str, is_apart: bool) -> Kind | None:
        values, value = self._values(position), rough_value(cell)
        if not (np.abs(values) < limits.MAGNITUDE).all():
            return None
        tolerance = max(_rounding(cell, 2 if is_apart else 3), 1e-9 * abs(value))
        if abs(values.sum() - value) <= tolerance < abs(value):
            return "total"
        # The median is often one of the draws, so it counts only in a row that stands apart.
        statistics = [*self._moments(values), *([np.median(values)] if is_apart else [])]
        if any(abs(statistic - value) <= tolerance for statistic in statistics):
            return "statistic" if np.ptp(values) else "constant"
        return None

    def _moments(self, values: Array) -> list[float]:
        found = [values.mean(), values.std(ddof=1), values.std()]
        weights = None if self._weight is None else self._values(self._weight)
        if weights is not None and (np.abs(weights) < limits.MAGNITUDE).all() and weights.sum() > 0:
            found.append(np.average(values, weights=weights))
        return found


def _digits(cell: str) -> int:
    return max(len(re.sub(r"[eE].*|\D", "", cell).strip("0")), 1)


def _rounding(cell: str, least_decimals: int) -> float:
    """Return half a unit of a cell's last digit. A number with fewer than `least_decimals` has to match exactly."""
    decimals = re.fullmatch(r"[-+]?\d*[.,](\d+)(e0| ?%)?", tidy(cell))
    places = len(decimals[1]) + 2 * cell.strip().endswith("%") if decimals else 0
    return 0.5000001 * 10.0**-places if places >= least_decimals else 1e-12
