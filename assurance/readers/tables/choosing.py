"""Assigns a table's columns to parameters: first those that the user picked, then the rest by name or position."""

import difflib
from collections.abc import Mapping
from typing import NamedTuple

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.readers.tables.column_names import LOG_WEIGHT, names_rows, plain_name
from assurance.readers.tables.columns import Table
from assurance.readers.tables.matching import HOW_TO_CHOOSE, WEIGHT, Roles, WantedColumns
from assurance.readers.tables.positions import by_position, is_lettered_counter, is_positional


class Pick(NamedTuple):
    """The column that the user chose for one parameter, or for the weight."""

    column: str | int | None
    """The column's heading or index, or None if no column is to be used."""
    transform: str = ""
    """The transform to apply: a key of `extraction.TRANSFORMS`, or empty for none."""


class ColumnSelection(NamedTuple):
    """The column and the transform for each parameter, with warnings about what was assumed."""

    roles: Roles
    transforms: dict[str, str]
    warnings: list[str]


def choose(table: Table, wanted: WantedColumns, picks: Mapping[str, Pick]) -> ColumnSelection:
    picked = {name: _index_of(pick.column, table) for name, pick in picks.items() if pick.column is not None}
    _require_compatible(picked, wanted)
    headings = ["" if index in picked.values() else heading for index, heading in enumerate(table.headings)]
    if wanted.role_of(headings[0]) and is_lettered_counter(table):
        headings[0] = ""
    if not picks and is_positional(table, headings, wanted):
        found = by_position(table, wanted)
        taken = _describe_roles(found, table)
        warnings = [f"The columns are not named after parameters, so they were taken by position: {taken}."]
    else:
        found = wanted.by_name(headings, set(picks).union(*map(wanted.rivals_of, picked)))
        warnings = _assumptions(found, table, wanted)
    roles = picked | found
    if not set(roles) - {WEIGHT.name}:
        raise _no_column_error(table, wanted, picks)
    if shared := {name: index for name, index in picked.items() if list(picked.values()).count(index) > 1}:
        warnings.append(f"One column is used more than once: {_describe_roles(shared, table)}.")

    transforms = {name: picks[name].transform for name in picked if picks[name].transform}
    if WEIGHT.name in roles and _holds_log_weights(table.headings[roles[WEIGHT.name]]):
        transforms.setdefault(WEIGHT.name, "exp")
    if unused := sorted(set(range(len(headings))) - set(roles.values())):
        may_be_weights = WEIGHT.name not in {*roles, *picks} and not all(names_rows(headings[i]) for i in unused)
        advice = " With no weight column all rows count equally; if one of these holds weights, name it “weight”."
        warnings.append(f"Not used from the table: {table.listed(unused, 200)}.{advice * may_be_weights}")
    return ColumnSelection(roles, transforms, warnings)


def _holds_log_weights(heading: str) -> bool:
    return plain_name(heading) in LOG_WEIGHT


def _assumptions(found: Roles, table: Table, wanted: WantedColumns) -> list[str]:
    """Return warnings about what matching the columns by name has assumed."""
    headings, warnings = table.headings, []
    if elements := {name: index for name, index in found.items() if wanted.is_element(headings[index])}:
        warnings.append(f"A vector was read as the two groups: {_describe_roles(elements, table)}. Check their order.")
    if (weight := found.get(WEIGHT.name)) is not None:
        # Only in the template's own layout can a column headed "weight" be nothing else.
        is_template = headings[weight].lower() == WEIGHT.name and len(found) == len(headings)
        kind = "logarithms of the rows' weights" if _holds_log_weights(headings[weight]) else "rows' weights"
        warnings += [] if is_template else [f"{text.capital(table.label(weight))} was taken as the {kind}."]
    return warnings


def _describe_roles(roles: Roles, table: Table) -> str:
    return text.listed(f"{table.label(index)} as {name}" for name, index in roles.items())


def _list_columns(table: Table) -> str:
    """List the table's columns for a message.

    A sampler's diagnostics come last, being the least likely to be wanted.
    """
    headings = table.headings
    return table.listed(sorted(range(len(headings)), key=lambda index: headings[index].endswith("__")), 12)


def _no_column_error(table: Table, wanted: WantedColumns, picks: Mapping[str, Pick]) -> InputError:
    if set(wanted.parameters) <= set(picks):
        return InputError("", "Choose a column for at least one parameter.")
    return InputError(
        "",
        f"No column is named after a parameter: the table has {_list_columns(table)}. Name a column for "
        f"{text.listed(wanted.expected)}, or choose {HOW_TO_CHOOSE}.",
    )


def _require_compatible(picked: Roles, wanted: WantedColumns) -> None:
    for name in picked:
        if rivals := sorted(wanted.rivals_of(name) & set(picked)):
            raise InputError(
                "", f"{name} and {rivals[0]} are two ways to give one thing. Choose a column for just one."
            )


def _index_of(column: str | int, table: Table) -> int:
    """Find a column by its exact heading, then in any case or in either of Stan's spellings, and then by number."""
    headings = table.headings
    if isinstance(column, int) and column < len(headings):
        return column
    name = str(column + 1) if isinstance(column, int) else column
    for spelling in (str, _normalised):
        found = [index for index, heading in enumerate(headings) if spelling(heading) == spelling(name)]
        if len(found) > 1:
            raise InputError("", f"{len(found)} columns are named {text.quoted(name)}. Choose one by its number.")
        if found:
            return found[0]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(headings):
        return int(name) - 1
    close = difflib.get_close_matches(name[:60], headings[:20_000], n=1, cutoff=0.75)
    remedy = f"Did you mean {text.quoted(close[0])}?" if close else f"It has {_list_columns(table)}."
    raise InputError("", f"The table has no column {text.quoted(name)}. {remedy}")


def _normalised(heading: str) -> str:
    """Normalise a heading, so that theta.1.2 in Stan's files matches theta[1,2] in its interfaces."""
    return heading.casefold().replace(" ", "").translate(str.maketrans("[,", "..", "]"))
