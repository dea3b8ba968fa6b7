"""Reads and checks the numbers in a table's columns."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress

import numpy as np
from scipy.special import expit, softmax

from assurance.basics import limits
from assurance.basics.arrays import Array, Mask
from assurance.basics.errors import InputError
from assurance.procedures.declaration import Parameter, Procedure, options_of
from assurance.readers.file_limits import too_many_rows
from assurance.readers.tables.columns import Table
from assurance.readers.tables.lines import Lines
from assurance.readers.tables.matching import WEIGHT, Roles, WantedColumns
from assurance.study.model import Joint
from assurance.study.numerals import Convention, convention_of, read_number

TRANSFORMS: dict[str, Callable[[Array], Array]] = {"exp": np.exp, "expit": expit}

_ONLY_PLAIN = re.compile(r"[0-9eE.+\- \n]*")
_THREE_DECIMALS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eE])")
IN_PERCENT = re.compile(r"%|percent|\bpct\b", re.IGNORECASE)
_MINUS_INFINITY = re.compile(r"\s*-inf(inity)?\s*", re.IGNORECASE)
_BATCH = 20_000
"""This many rows are read at once. Only a batch that has an unusual cell is read cell by cell."""


def wanted_for(procedure: Procedure, expected: Sequence[str]) -> WantedColumns:
    """Describe the columns that a table for this procedure may have, and those that it should have."""
    alternatives = [options_of(item) for item in procedure.inputs]
    rivals = tuple(tuple(option[0].name for option in options if option) for options in alternatives)
    return WantedColumns(procedure.parameters, tuple(expected), rivals)


def usual_columns(procedure: Procedure, given_apart: Collection[str]) -> list[str]:
    """Name the columns expected of a joint table: the parameters that the study does not give singly.

    If it gives them all singly, those are the columns.
    """
    names = []
    for item in procedure.inputs:
        options = [[parameter.name for parameter in option] for option in options_of(item)]
        if not any(name in given_apart for option in options for name in option):
            names += [name for name in options[0] if procedure.parameters[name].default is None]
    return names or [name for name in procedure.parameters if name in given_apart]


def extract(table: Table, roles: Roles, wanted: WantedColumns, transforms: Mapping[str, str]) -> dict[str, Array]:
    """Read and check the chosen columns. Log weights stay logarithms until `as_joint` has the rows of every file."""
    _require_same_draws(table, roles)
    used = [table.columns[index] for index in roles.values()]
    convention = convention_of([cell for column in used for cell in column.sample()], used[0].lines.delimiter)
    columns, failures = {}, []
    for name, index in roles.items():
        try:
            columns[name] = _column(table, index, wanted.with_weight[name], transforms.get(name, ""), convention)
        except InputError as error:
            failures.append(error)
    if failures:
        raise InputError("", min(failures, key=lambda error: int(error.field)).message)
    return columns


def as_joint(columns: Mapping[str, Array], wanted: WantedColumns, *, log_weights: bool = False) -> Joint:
    """Make a joint prior of the columns that were read."""
    weights = columns.get(WEIGHT.name)
    if weights is not None and log_weights:
        weights = softmax(weights) * (weights > -limits.MAGNITUDE)
    if weights is not None and not weights.any():
        raise InputError("", "The weights are all zero. Give at least one row a weight.")
    joint = Joint({name: columns[name] for name in wanted.parameters if name in columns}, weights)
    for values in (*joint.columns.values(), *([] if weights is None else [weights])):
        values.flags.writeable = False
    return joint


def _require_same_draws(table: Table, roles: Roles) -> None:
    first, *others = roles.values()
    ours = table.columns[first]
    if len(ours.lines) > limits.TABLE_ROWS:
        raise too_many_rows()
    for index in others:
        theirs = table.columns[index]
        is_unpaired = (
            ours.draws is not None and theirs.draws is not None and not np.array_equal(ours.draws, theirs.draws)
        )
        if is_unpaired or len(ours.lines) != len(theirs.lines):
            raise InputError(
                "",
                f"The {len(ours.lines):,} rows of {table.label(first)} and the {len(theirs.lines):,} of "
                f"{table.label(index)} are not the same draws. Keep the draws that both have.",
            )


def _column(table: Table, index: int, parameter: Parameter, transform: str, convention: Convention) -> Array:
    """Read one column. A bad cell raises an InputError whose field is the cell's line number."""
    column = table.columns[index]
    is_log_weight = parameter is WEIGHT and transform == "exp"

    def refusal(line: int, cause: str) -> InputError:
        return InputError(str(line), f"{table.unit.capitalize()} {line}, {table.label(index)}: {cause}")

    def read(line: int, cell: str) -> float:
        if is_log_weight and _MINUS_INFINITY.fullmatch(cell):
            return -limits.MAGNITUDE
        try:
            return read_number(cell, "", convention)
        except InputError as error:
            raise refusal(line, error.message) from None

    def read_batch(lines: Lines) -> Array:
        values = lines.plain_numbers(column.position) if convention.with_point == "." else None
        if values is None:
            values = _all_at_once(cells := lines.column(column.position), convention)
        return np.array(list(map(read, lines.numbers.tolist(), cells))) if values is None else values

    lines = column.lines
    values = np.concatenate([read_batch(lines[start : start + _BATCH]) for start in range(0, len(lines), _BATCH)])
    if is_log_weight:
        return values
    if transform:
        with np.errstate(over="ignore"):
            values = TRANSFORMS[transform](values)
        for row in np.flatnonzero(values > limits.MAGNITUDE)[:1]:
            raise refusal(lines.numbers[row], f"This is too large for {transform}. Check the column and its scale.")
    elif IN_PERCENT.search(column.heading):
        has_sign = np.array(["%" in cell for cell in column.cells()])
        if cause := _why_percent_is_ambiguous(values, has_sign, parameter):
            raise refusal(lines.numbers[has_sign.argmin()], cause)
        if parameter.range.high == 1 or has_sign.any():
            values = np.where(has_sign, values, values / 100)
    for row in np.flatnonzero(~parameter.range.holds(values))[:1]:
        may_be_logs = not transform and parameter is not WEIGHT and values[row] < 0 == parameter.range.low
        advice = " If the column is on a log or logit scale, take its exp or expit." * bool(may_be_logs)
        raise refusal(lines.numbers[row], parameter.range.complaint(values[row], parameter.phrase) + advice)
    return values


def _why_percent_is_ambiguous(values: Array, has_sign: Mask, parameter: Parameter) -> str:
    """Say why the cells without a % sign, in a column headed as percentages, could be read in two ways."""
    bare, signed = np.abs(values[~has_sign]), np.abs(values[has_sign])
    is_share = parameter.range.high == 1
    if not bare.size or (signed.size and not bare.any()):
        return ""
    if signed.size and not is_share and parameter is not WEIGHT:
        return "This cell has no % sign, but others in its column have. Write or format them all in the same way."
    # Beside 1.2%, a bare 0.8 is a percentage. Beside 60%, or alone, it may well mean 80%.
    if bare.max() <= 1 and (signed.max() > 0.1 if signed.size else is_share):
        return "The name says percent, but the values may be fractions. Add % to each, or rename it."
    return ""


def _all_at_once(cells: Sequence[str], convention: Convention) -> Array | None:
    """Read cells in one step, or return None unless all are plain numbers with one unambiguous decimal mark."""
    joined = "\n".join(cells)
    mark, settled = (",", convention.with_comma) if "," in joined else (".", convention.with_point)
    if (mark == "," and "." in joined) or (settled != mark and _THREE_DECIMALS.search(joined)):
        return None
    joined = joined.replace(",", ".")
    if _ONLY_PLAIN.fullmatch(joined):
        with suppress(ValueError):
            values = np.array(joined.split("\n"), dtype=float)
            return values if (np.abs(values) <= limits.MAGNITUDE).all() else None
    return None
