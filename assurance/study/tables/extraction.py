"""Reads and checks the numbers in a sheet's columns."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from assurance.basics import limits, text
from assurance.basics.arrays import Array
from assurance.basics.errors import InputError
from assurance.procedures.declaration import Parameter, Procedure, options_of
from assurance.study.model import Joint
from assurance.study.numerals import Convention, convention_of, read_number
from assurance.study.tables.matching import WEIGHT, Roles, Wanted
from assurance.study.tables.sheet import Sheet

_ONLY_PLAIN = re.compile(r"[0-9eE.+\- \n]*")
_THREE_DECIMALS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eE])")
_IN_PERCENT = re.compile(r"%|percent|\bpct\b", re.IGNORECASE)


class Reading(NamedTuple):
    table: Joint
    warnings: list[str]


def wanted_for(procedure: Procedure, expected: Sequence[str]) -> Wanted:
    alternatives = [options_of(item) for item in procedure.inputs]
    rivals = tuple(tuple(option[0].name for option in options if option) for options in alternatives)
    return Wanted(procedure.parameters, tuple(expected), rivals)


def usual_columns(procedure: Procedure, given_apart: Collection[str]) -> list[str]:
    """For a table of the parameters that are not given apart, or else of those that are."""
    names = []
    for item in procedure.inputs:
        options = [[parameter.name for parameter in option] for option in options_of(item)]
        if not any(name in given_apart for option in options for name in option):
            names += [name for name in options[0] if procedure.parameters[name].default is None]
    return names or [name for name in procedure.parameters if name in given_apart]


def extract(sheet: Sheet, roles: Roles, wanted: Wanted, *, chosen: bool = False) -> Reading:
    """`chosen` says that the user matched the columns."""
    convention = convention_of([c for index in roles.values() for c in _sample(sheet.columns[index])], sheet.delimiter)
    columns, failures = {}, []
    for name, index in roles.items():
        try:
            columns[name] = _column(sheet, index, wanted.with_weight[name], convention)
        except InputError as error:
            failures.append(error)
    if failures:
        raise InputError("", min(failures, key=lambda error: int(error.field)).message)
    weights = columns.pop(WEIGHT.name, None)
    if weights is not None and not weights.any():
        raise InputError(
            "", f"The weights in {sheet.label(roles[WEIGHT.name])} are all zero. Give at least one a weight."
        )
    warnings = list(sheet.notes)
    if not chosen and sheet.is_positional(wanted):
        order = text.listed(f"{sheet.label(index)} as {name}" for name, index in roles.items())
        warnings.append(f"The columns are not named after parameters, so they were taken by position: {order}.")
    if unused := [sheet.label(index) for index in range(len(sheet.columns)) if index not in roles.values()]:
        shown = text.listed(unused if len(unused) <= 200 else [*unused[:200], f"{len(unused) - 200:,} more"])
        advice = " With no weight column all rows count equally; if one of these holds weights, name it “weight”."
        warnings.append(f"Not used from the table: {shown}.{advice if weights is None else ''}")
    return Reading(Joint({name: columns[name] for name in wanted.parameters if name in columns}, weights), warnings)


def _sample(cells: Sequence[str]) -> Sequence[str]:
    return cells[:: len(cells) // 2000 + 1]


def _column(sheet: Sheet, index: int, parameter: Parameter, convention: Convention) -> Array:
    """On a bad cell, raises an InputError whose field is the cell's row."""
    cells = sheet.columns[index]

    def refusal(row: int, cause: str) -> InputError:
        return InputError(
            str(row), f"{sheet.unit.capitalize()} {sheet.line_numbers[row]}, {sheet.label(index)}: {cause}"
        )

    values = _all_at_once(cells, convention)
    if values is None:
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            try:
                values[row] = read_number(cell, "", convention)
            except InputError as error:
                raise refusal(row, error.message) from None
    if parameter.range.high == 1 and _IN_PERCENT.search(sheet.names[index]):
        values = np.where(["%" in cell for cell in cells], values, values / 100)
        if np.abs(values).max() <= 0.01 and not any("%" in cell for cell in cells):
            raise refusal(0, "The name says percent, but the values may be fractions. Add % to each, or rename it.")
    for row in np.flatnonzero(~parameter.range.holds(values))[:1]:
        raise refusal(row, parameter.range.complaint(values[row], parameter.phrase))
    values.flags.writeable = False
    return values


def _all_at_once(cells: Sequence[str], convention: Convention) -> Array | None:
    """The quick way, for a column of plain numbers with one decimal mark."""
    joined = "\n".join(cells)
    mark, settled = (",", convention.with_comma) if "," in joined else (".", convention.with_point)
    if (mark == "," and "." in joined) or (settled != mark and _THREE_DECIMALS.search(joined)):
        return None
    joined = joined.replace(",", ".")
    if _ONLY_PLAIN.fullmatch(joined) and joined.count("\n") == len(cells) - 1:
        with suppress(ValueError):
            values = np.array(joined.split("\n") if mark == "," else cells, dtype=float)
            return values if (np.abs(values) <= limits.MAGNITUDE).all() else None
    return None
