"""Switching between single priors and a joint table keeps the same priors, or says that it does not."""

import math
from contextlib import suppress
from itertools import product

import numpy as np

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.priors import spec
from assurance.priors.stated import Custom
from assurance.readers.tables.matching import WEIGHT
from assurance.study.model import Joint
from assurance.ui.drafts import priors
from assurance.ui.drafts.draft import Draft
from assurance.ui.drafts.grids import MOST_ROWS, Cells, as_grid, blank_cells, read_grid

_START = "joint:start"
"""The field that holds the table as it was filled in. A table that still equals it has none of the user's work."""


def _as_points(draft: Draft, name: str, takes_value_only: bool) -> Custom | None:
    """Return a parameter's single value or its prior as points, or None if points cannot state it exactly."""
    at = f"parameters.{name}"
    with suppress(InputError):
        if takes_value_only or draft.fields.get(f"{at}.family", "fixed") == "fixed":
            return Custom(np.array([draft.number(f"{at}.value")]), None)
    prior = None if takes_value_only else priors.prior_of(draft, at, draft.parameters[name])
    return prior if isinstance(prior, Custom) else None


def _same_table(draft: Draft, plain: set[str]) -> Cells | None:
    """Return every combination of the single priors' points, or None if no grid can hold the same priors."""
    points = [found for name in draft.in_table if (found := _as_points(draft, name, name in plain))]
    if len(points) < len(draft.in_table) or math.prod(len(one.values) for one in points) > MOST_ROWS:
        return None
    rows = np.array(list(product(*(one.values for one in points))))
    weights = np.prod(list(product(*(spec.shares(one.weights, len(one.values)) for one in points))), axis=1)
    cells = {name: list(map(text.exact, column)) for name, column in zip(draft.in_table, rows.T, strict=True)}
    return cells | {WEIGHT.name: [text.number(weight, 12) for weight in weights]}


def _is_users_table(draft: Draft) -> bool:
    if "joint" not in draft.fields or "joint" in draft.uploads:
        return "joint" in draft.fields
    return isinstance(draft.fields["joint"], Joint) or bool(draft.fields["joint"] != draft.fields.get(_START))


def enter_table(draft: Draft, plain: set[str]) -> str:
    """Fill in the joint table that was just chosen, and return what to tell the user.

    `plain` names the parameters that have a value and no prior.
    """
    if _is_users_table(draft):
        return "The table that you entered earlier is in use again, in place of the single priors."
    same = _same_table(draft, plain)
    draft.fields["joint"] = draft.fields[_START] = same or blank_cells([*draft.in_table, WEIGHT.name])
    if same:
        return ""
    return "The table starts empty. What you entered before is kept: choose “Priors” to return to it."


def leave_table(draft: Draft, before: Draft) -> str:
    """Give a prior to each parameter that has just left the joint table, and return what to tell the user.

    A parameter that had a prior or value of its own returns to it. Any other takes its column of the table.
    """
    left = [name for name in before.in_table if name in draft.parameters and name not in draft.in_table]
    own = [name for name in left if f"parameters.{name}.previous" in draft.fields]
    own += [name for name in left if name not in own and not _is_users_table(draft)]
    notes = []
    if own and _is_users_table(draft):
        whose = text.listed(draft.parameters[name].symbol for name in own)
        notes.append(f"What you entered earlier for {whose} is in use again, in place of the table's values.")
    taken = [name for name in left if name not in own]
    varying = [name for name in taken if _take_column(draft, before, name)]
    if varying and len(before.in_table) > 1:
        whose = text.listed(draft.parameters[name].symbol for name in varying)
        notes.append(
            f"The table's values for {whose} are kept, but as independent priors, so the answer may move. "
            "The table is kept too."
        )
    return " ".join(notes)


def _take_column(draft: Draft, before: Draft, name: str) -> bool:
    """Make a column of the table the parameter's own prior, and say whether it has more than one value."""
    at = f"parameters.{name}"
    try:
        table = read_grid(before.fields["joint"], [name], before.wanted)
    except InputError:
        draft.fields[f"{at}.family"] = "fixed"
        draft.fields.setdefault(f"{at}.value", "")
        return False
    column = table.columns[name]
    if (column == column[0]).all():
        draft.fields.update({f"{at}.family": "fixed", f"{at}.value": text.exact(column[0])})
        return False
    draft.fields.update({f"{at}.family": "custom", f"{at}.custom": as_grid(table), f"{at}.previous": "custom"})
    if draft.parameters[name].is_constant:
        draft.put("uncertain", list(dict.fromkeys([*draft.fields["uncertain"], name])))
    return True
