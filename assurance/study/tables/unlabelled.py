"""Totals and means under a table that have no label. They are known by their arithmetic."""

import re
from functools import cache
from typing import Literal

import numpy as np

from assurance.basics import limits
from assurance.basics.arrays import Array
from assurance.study.numerals import is_number, rough_value, tidy
from assurance.study.tables.header import SHORT_LIST
from assurance.study.tables.lines import Lines

_MOST_ROWS, _MOST_COLUMNS = 100_000, 50
"""A larger table has not been worked on by hand."""
_MOST_SUMMARIES = 4

Kind = Literal["total", "statistic", "constant"]


def unlabelled_summaries(lines: Lines, weight: int | None) -> range:
    """The last rows, if each of their numbers is a statistic of its column and that can hardly be by chance."""
    rows = len(lines)
    if 3 <= rows <= _MOST_ROWS and len(lines.cells(0)) <= _MOST_COLUMNS:
        gaps = (np.flatnonzero(np.diff(lines.numbers) > 1) + 1).tolist()
        for start in range(max(2, rows - _MOST_SUMMARIES), rows):
            above = _Above(lines[:start], weight, has_gap_below=gaps == [start])
            if all(above.is_summarised_by(lines.cells(index)) for index in range(start, rows)):
                return range(start, rows)
    return range(0)


class _Above:
    def __init__(self, lines: Lines, weight: int | None, has_gap_below: bool) -> None:
        self._lines, self._weight, self._has_gap_below = lines, weight, has_gap_below
        self._values = cache(lines.rough_numbers)

    def is_summarised_by(self, cells: list[str]) -> bool:
        is_apart = self._has_gap_below or self._lacks_label(cells[0])
        kinds: list[Kind] = []
        for position, cell in enumerate(cells):
            if is_number(cell) and not (position == 0 and self._is_next_row_number(cell)):
                if (kind := self._kind(position, cell, is_apart)) is None:
                    return False
                kinds.append(kind)
        has_total, telling, rows = "total" in kinds, len(kinds) - kinds.count("constant"), len(self._lines)
        is_precise = any(len(re.sub(r"\D", "", cell).strip("0")) >= 5 for cell in cells if is_number(cell))
        has_blank = sum(map(is_number, cells)) < sum(map(is_number, self._lines.cells(0)))
        if has_total:
            return is_apart or has_blank or is_precise or rows >= 10 or (rows >= 3 and telling > 1)
        return telling > 0 and ((is_apart and rows >= 3) or (is_precise and rows >= 10))

    def _lacks_label(self, cell: str) -> bool:
        """Is this first cell blank where every row has a label, or no number where every row has one?"""
        if is_number(cell):
            return False
        labels = self._lines.column(0)
        return all(map(is_number if cell.strip() else str.strip, labels))

    def _is_next_row_number(self, cell: str) -> bool:
        ahead = rough_value(cell) - rough_value(self._lines.cell(-1, 0))
        if len(self._lines) <= SHORT_LIST or ahead not in range(1, _MOST_SUMMARIES + 1):
            return False
        return bool((np.diff(self._values(0)) == 1).all())

    def _kind(self, position: int, cell: str, is_apart: bool) -> Kind | None:
        if not is_number(self._lines.cell(0, position)):
            return None
        values, value = self._values(position), rough_value(cell)
        tolerance = max(_rounding(cell, 2 if is_apart else 3), 1e-9 * abs(value))
        if not (np.abs(values) < limits.MAGNITUDE).all():
            return None
        if abs(values.sum() - value) <= tolerance and abs(value) > tolerance:
            return "total"
        # The median is often one of the draws, so by itself it proves nothing.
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


def _rounding(cell: str, least_decimals: int) -> float:
    """Half a unit of the last digit. A number with fewer decimals has to match exactly."""
    decimals = re.fullmatch(r"[-+]?\d*[.,](\d+)(e0| ?%)?", tidy(cell))
    places = len(decimals[1]) + 2 * cell.strip().endswith("%") if decimals else 0
    return 0.5000001 * 10.0**-places if places >= least_decimals else 1e-12
