"""Assigns columns without names to parameters by their position, leaving out a column that numbers the rows."""

import re
from collections.abc import Sequence

import numpy as np

from assurance.basics import text
from assurance.basics.arrays import Array
from assurance.basics.errors import InputError
from assurance.readers.tables.column_names import are_generic, identifies_draws, names_rows
from assurance.readers.tables.columns import Column, Table
from assurance.readers.tables.matching import WEIGHT, Roles, WantedColumns
from assurance.readers.tables.table_start import SHORT_LIST
from assurance.study.numerals import is_number, rough_value

_LONGEST_TALLY = 200
"""Up to this many rows may be values 1, 2, 3, … with counts as their weights."""
_MOST_LABELS = 20
"""This many leading columns of labels are searched for the names of variables."""
_MANY_DIGITS = re.compile(r"[1-9][.,]?(\d[.,]?){4}")
_ADD_HEADER = "Add a header line that names the columns."


def is_positional(table: Table, headings: Sequence[str], wanted: WantedColumns) -> bool:
    """Say whether the columns go by position: they have no meaningful names, or there is one column of numbers."""
    if table.holds_variables or any(map(wanted.role_of, headings)):
        return False
    named = [heading for heading in headings if heading]
    return not named or are_generic(named) or (len(named) == 1 and headings[-1] == named[0] and len(headings) <= 2)


def is_lettered_counter(table: Table) -> bool:
    """Say whether the first column numbers many draws under a letter, such as t or k, that is also an alias."""
    first = table.columns[0]
    if len(first.heading) != 1 or len(table.columns) == 1 or len(first.lines) <= SHORT_LIST:
        return False
    return _counts_rows(first) and not _are_weights(_values(table.columns[-1]))


def by_position(table: Table, wanted: WantedColumns) -> Roles:
    everything = list(range(len(table.columns)))
    indices = [i for i in everything if not names_rows(table.headings[i])] or everything
    if indices[0] == 0 and len(indices) > 1 and _labels_rows([table.columns[i] for i in indices], wanted):
        indices = indices[1:]
    for column in table.columns[: min(indices[0], _MOST_LABELS)]:
        if not is_number(column.first) and not identifies_draws(column.heading):
            _require_rows_are_points(column, wanted)
    order = [*wanted.expected, WEIGHT.name]
    if not len(order) - 1 <= len(indices) <= len(order):
        beside = " beside its row or iteration numbers" if indices != everything else ""
        raise InputError(
            "",
            f"The table has {len(indices)} unnamed column{'s' * (len(indices) != 1)}{beside}, but "
            f"{text.listed(wanted.expected)} and optionally a weight are expected. {_ADD_HEADER}",
        )
    for index in indices[1:]:
        column = table.columns[index]
        if len(column.lines) > SHORT_LIST and _counts_rows(column):
            raise InputError("", f"{text.capital(table.label(index))} seems to number the rows. {_ADD_HEADER}")
    return dict(zip(order, indices, strict=False))


def _labels_rows(columns: list[Column], wanted: WantedColumns) -> bool:
    """Say whether the first of these columns labels or numbers the rows. If that cannot be told, refuse the table."""
    first, spare = columns[0], len(columns) - len(wanted.expected)
    if not any(re.match(r"\s*[-+−.,]?[0-9]", cell) for cell in first.sample()):
        return spare > 0
    if first.lines.quoted_labels:
        return True
    if not is_number(first.first) or not _are_whole(values := _values(first)):
        return False
    step, rows, last = _step(values), len(values), _values(columns[-1])
    from_the_start = step == 1 and values[0] <= 1
    if from_the_start and spare > 0 and not wanted.parameters[wanted.expected[0]].range.holds(rows + 1):
        return True
    if spare == 1 and _are_weights(last):
        return False
    is_tally = rows <= _LONGEST_TALLY and _are_whole(last)
    if step and not is_tally and (np.diff(values) < 0).any() and not first.heading and len(columns) == 2:
        raise InputError(
            "",
            "The iteration numbers in column 1 start again, as in a CODA file of several variables. Give its index "
            "file as well, such as CODAindex.txt.",
        )
    follows_burn_in = values[0] > 100 * step > 0
    if follows_burn_in or (spare > 1 and (step or rows == 1)):
        return True
    if is_tally or (rows <= SHORT_LIST and not step):
        return False
    if rows > SHORT_LIST and step:
        return True
    looks_like_draws = all(map(_MANY_DIGITS.search, columns[-1].sample(3))) or rows > SHORT_LIST
    if spare > 0 and looks_like_draws and len(np.unique(values)) == rows:
        raise InputError(
            "", f"Column 1 could hold values, with weights in the last, or row or iteration numbers. {_ADD_HEADER}"
        )
    return False


def _require_rows_are_points(labels: Column, wanted: WantedColumns) -> None:
    """Refuse row labels that repeat or name parameters, since rows of different variables must not be pooled."""
    names = [cell.strip() for cell in labels.cells() if cell.strip()]
    distinct = list(dict.fromkeys(names))
    if len(distinct) > 1 and (2 * len(distinct) <= len(names) or all(map(wanted.role_of, distinct))):
        raise InputError(
            "",
            f"The rows seem to belong to different variables, such as {text.listed(map(text.quoted, distinct[:2]))}. "
            "Give each variable a column, or add a header line such as variable, draw, value.",
        )


def _counts_rows(column: Column) -> bool:
    return rough_value(column.first) in (0, 1) and _step(_values(column)) == 1


def _values(column: Column) -> Array:
    return column.lines.rough_numbers(column.position)


def _are_whole(values: Array) -> bool:
    return bool(((values >= 0) & (values == np.round(values))).all())


def _are_weights(weights: Array) -> bool:
    """Say whether these could be weights that add up to 1 or to 100, allowing for rounding."""
    total = weights.sum()
    is_percent = abs(total - 100) < (0.2 if len(weights) <= SHORT_LIST else 1e-6) and len(weights) <= _LONGEST_TALLY
    return bool((weights >= 0).all() and (abs(total - 1) < 0.021 or is_percent))


def _step(values: Array) -> float:
    """Return the step by which these values count up, perhaps starting again now and then, or 0 if they do not."""
    steps = np.diff(values)
    if not len(steps) or not steps[0] > 0:
        return 0
    others = steps[steps != steps[0]]
    return float(steps[0]) if (others < 0).all() and 3 * len(others) <= len(steps) else 0
