"""Pivots a long table, which has a row for each variable and draw, into one with a column for each variable."""

import re
from collections.abc import Sequence

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.readers.file_limits import require_few_columns
from assurance.readers.tables.column_names import (
    DRAW,
    VALUE,
    VARIABLE,
    are_generic,
    identifies_draws,
    names_rows,
    plain_name,
)
from assurance.readers.tables.columns import Column, Table
from assurance.readers.tables.lines import Indices, Lines
from assurance.readers.tables.matching import WEIGHT, WantedColumns
from assurance.study.numerals import is_number

MOST_COLUMNS = 200
"""A table with more columns than this is never taken to be long."""
_DRAWS_COMPARED = 100
_POOLED = re.compile(r".*__|experts?|assessor|rater", re.IGNORECASE)
"""Columns with these headings are pooled and never index a variable: Stan's diagnostics, and people who each gave
draws.
"""
_MAYBE_VARIABLE = {"name", "names", "key", "ind", "var", "coef", "coefficient", "quantity"}


def pivoted(columns: list[Column], wanted: WantedColumns) -> Table | None:
    """Pivot these columns, which all share their lines, or return None if the table is not long."""
    if len(columns) > MOST_COLUMNS:
        return None
    lines = columns[0].lines
    weights = [column for column in columns if wanted.role_of(column.heading) == WEIGHT.name]
    rest = [column for column in columns if not names_rows(column.heading) and column not in weights]
    value = _headed(rest, VALUE)
    draws = _codes([c for c in columns if identifies_draws(c.heading)]) if _headed(columns, DRAW) else None
    variable = _variable(columns, rest, wanted)
    keys = [variable] if variable else []
    if draws is not None:
        keys += _indices([column for column in rest if column not in (variable, value)], draws, keys)
    measures = [column for column in rest if column not in keys]
    if not keys or not measures:
        return None
    variables = _codes(keys)
    if not value and variables.max() + 1 in (1, len(lines)):
        return None
    require_few_columns(variables.max() + 1)
    groups = _groups(variables, draws)

    parts = [lines.take(rows) for rows in groups]
    shared = [column for column in (*measures, *weights) if column is not value and _is_same_in_all(column, parts)]
    if weights and len(groups) > 1 and (draws is None or not set(weights) <= set(shared)):
        raise InputError(
            "",
            "Each variable of this long table has weights of its own. Give each variable a prior of its own instead.",
        )
    varying = [column for column in measures if column not in shared]
    require_few_columns(len(groups) * len(varying))
    named_by_variable = (value or (varying[0] if len(varying) == 1 else None)) if variable else None
    found = []
    for rows, part in zip(groups, parts, strict=True):
        labels = [part.cell(0, key.position) for key in keys]
        for column in varying:
            name, *index = labels if column is named_by_variable else [column.heading, *labels]
            found.append(Column(_element(name, index), part, column.position, None if draws is None else draws[rows]))
    found += [Column(c.heading, parts[0], c.position, None if draws is None else draws[groups[0]]) for c in shared]
    by = text.listed(text.quoted(key.heading) if key.heading else f"column {key.position + 1}" for key in keys)
    note = f"The table is long, so its rows were split by {by}{' and paired in their order' * (draws is None)}."
    return Table(found, (*lines.notes, note), holds_variables=True)


def _headed(columns: Sequence[Column], headings: set[str]) -> Column | None:
    return next((column for column in columns if plain_name(column.heading) in headings), None)


def _variable(columns: list[Column], measures: list[Column], wanted: WantedColumns) -> Column | None:
    """Find the column that names the variables.

    It is known by its heading or, beside a single column of numbers, by labels that repeat.
    """
    worded = [c for c in columns if not is_number(c.first) and not identifies_draws(c.heading)]
    value = _headed(measures, VALUE)
    if named := _headed(worded, VARIABLE):
        return named
    numeric = [column for column in measures if column not in worded]
    if not (value or len(numeric) == 1) or any(wanted.role_of(column.heading) == WEIGHT.name for column in columns):
        return None
    for column in worded:
        labels = {cell.strip() for cell in column.cells()}
        if 1 < len(labels) <= len(column.lines) / 2 and column is not value:
            is_unnamed = value or are_generic([numeric[0].heading])
            if is_unnamed or plain_name(column.heading) in _MAYBE_VARIABLE or any(map(wanted.role_of, labels)):
                return column
    return None


def _indices(candidates: list[Column], draws: Indices, keys: list[Column]) -> list[Column]:
    """Find the columns that tell apart the rows of one draw, as "study" does for delta[study]."""
    rows_per_draw = np.bincount(draws).max()
    found: list[Column] = []
    codes = _combined(draws, _codes(keys)) if keys else draws
    for column in candidates:
        if codes.max() + 1 == len(codes):
            break
        if _POOLED.fullmatch(column.heading) or len(set(column.sample())) > rows_per_draw:
            continue
        finer = _combined(codes, _codes([column]))
        if finer.max() > codes.max():
            codes, found = finer, [*found, column]
    return found if np.ptp(np.bincount(codes)) == 0 else []


def _codes(columns: list[Column]) -> Indices:
    """Number the different combinations of cells from 0: numbers in order of size, and words as they first appear."""
    codes = np.zeros(len(columns[0].lines), dtype=np.intp)
    for column in columns:
        values = column.lines.plain_numbers(column.position)
        if values is None:
            seen: dict[str, int] = {}
            values = np.array([seen.setdefault(cell.strip(), len(seen)) for cell in column.cells()])
        codes = _combined(codes, np.unique(values, return_inverse=True)[1])
    return codes


def _combined(first: Indices, second: Indices) -> Indices:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _groups(variables: Indices, draws: Indices | None) -> list[Indices]:
    """Return each variable's rows, in the order of their draws."""
    order = np.argsort(variables, kind="stable") if draws is None else np.lexsort((draws, variables))
    return np.split(order, np.cumsum(np.bincount(variables))[:-1])


def _is_same_in_all(column: Column, parts: list[Lines]) -> bool:
    """Say whether a column is the same for every variable, as a weight is when it is repeated beside each one."""
    first = parts[0][:_DRAWS_COMPARED].column(column.position)
    return all(part[:_DRAWS_COMPARED].column(column.position) == first for part in parts[1:])


def _element(name: str, index: list[str]) -> str:
    given = [label for label in index if label not in ("", "NA")]
    return f"{name}[{','.join(given)}]" if given else name
