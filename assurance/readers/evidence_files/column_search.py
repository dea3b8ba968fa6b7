"""What every search for a table's columns shares: the user's choices come first, and a tie is asked about."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from assurance.readers.evidence_files import cells
from assurance.readers.evidence_files.choices import (
    ARM_WORDS,
    Choices,
    Question,
    Target,
    role_words,
)
from assurance.readers.evidence_files.rows import Rows
from assurance.readers.tables.lines import some_of
from assurance.study.numerals import rough_value

Roles: TypeAlias = dict[str, int]
"""The position of each role's column."""
SAMPLE = 50
"""This many rows are enough to show what a column holds."""


def is_numeric(rows: Rows, at: int) -> bool:
    given = [cell for cell in rows.columns[at][:SAMPLE] if not cells.is_absent(cell)]
    return 2 * sum(map(cells.holds_numbers, given)) >= len(given) > 0


def is_unused(rows: Rows, at: int) -> bool:
    """Say whether a column is empty. RevMan fills with zeros those that do not apply to the outcome."""
    return all(cells.is_absent(cell) or rough_value(cell) == 0 for cell in rows.columns[at])


def supplied(rows: Rows, roles: Mapping[str, int]) -> set[str]:
    """Return the roles that have a column, and those whose numbers share a cell with another's."""
    found = set(roles)
    for role, at in roles.items():
        base, arm = (role[:-1], role[-1]) if role[-1] in ARM_WORDS else (role, "")
        found |= {x + arm for cell in rows.columns[at][:SAMPLE] for x in cells.parts_of(cell, base, rows.headings[at])}
    return found


def _only(rows: Rows, role: str, found: list[int]) -> Roles:
    if len(found) > 1:
        raise Question(
            f"The {role_words(role)} could be in {some_of(map(rows.key, found), 'or')}.",
            f"Choose, as in --column '{role}={rows.key(found[0])}'.",
        )
    return {role: found[0]} if found else {}


class Search:
    """Finds the roles of a table's columns of numbers. A role that the user chose is never looked for."""

    def __init__(self, rows: Rows, target: Target, choices: Choices) -> None:
        self.rows, self.target, self.choices = rows, target, choices
        self.picked = {role: rows.position(key) for role, key in choices.columns.items() if key}
        self.meanings = {at: m for at, m in enumerate(rows.meanings) if is_numeric(rows, at)}

    def fill(self, role: str, found: Iterable[int]) -> Roles:
        if role in self.choices.columns:
            return {role: self.picked[role]} if role in self.picked else {}
        return _only(self.rows, role, [at for at in found if at not in self.picked.values()])

    def with_role(self, *roles: str) -> list[int]:
        found = [at for at, meaning in self.meanings.items() if meaning.role in roles]
        return [at for at in found if self.meanings[at].role not in ("se", "variance") or not is_unused(self.rows, at)]
