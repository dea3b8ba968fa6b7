"""Reads the names and the numbers in a table's columns, once their roles are known."""

import math
import re
import unicodedata
from collections.abc import Mapping

from assurance.basics import text
from assurance.basics.errors import InputError
from assurance.readers.evidence_files import cells
from assurance.readers.evidence_files.choices import ARM_WORDS, Question, role_words
from assurance.readers.evidence_files.headings import words_of
from assurance.readers.evidence_files.rows import Rows
from assurance.study.numerals import Convention, convention_of, read_number, readings

_WHOLE = re.compile(r"(events|nonevents|n)[12]?")
_LONGEST_NAME = 100


def names_of(rows: Rows, roles: Mapping[str, int]) -> list[str]:
    """Return each row's name, with its year if that has a column of its own."""
    if "name" not in roles:
        return [""] * len(rows)
    names = rows.columns[roles["name"]]
    years = next((column for column, m in zip(rows.columns, rows.meanings, strict=True) if m.role == "year"), names)
    dated = (
        f"{name} {year}" if name and year.isdigit() and year not in name else name
        for name, year in zip(names, years, strict=True)
    )
    return [text.printable(name[:_LONGEST_NAME]) for name in dated]


def _spelling(name: str) -> str:
    """Reduce a name to what two rows of one trial would share, however each was typed."""
    return re.sub(r"[.,](?!\d)|\s", "", unicodedata.normalize("NFKC", name).casefold())


def trials_of(rows: Rows, roles: Mapping[str, int]) -> list[tuple[str, ...]]:
    """Return what identifies each row's trial: its name, and any number in a column headed Study or Trial."""
    numbered = [
        column
        for column, heading, meaning in zip(rows.columns, rows.headings, rows.meanings, strict=True)
        if meaning.role == "name" and {"study", "trial"} & set(words_of(heading)) and all(map(str.isdigit, column))
    ]
    return list(zip(map(_spelling, names_of(rows, roles)), *numbered, strict=True))


def written(rows: Rows, roles: Mapping[str, int]) -> dict[str, list[str]]:
    """Return the text of each role's numbers, with shared cells split, and absent values as empty strings."""
    found = {role: [""] * len(rows) for role in roles if role not in ("name", "arm")}
    for role, at in roles.items():
        base, arm = (role[:-1], role[-1]) if role[-1] in ARM_WORDS else (role, "")
        for row, cell in enumerate(rows.columns[at] if role not in ("name", "arm") else ()):
            parts = {base: ""} if cells.is_absent(cell) else cells.parts_of(cell, base, rows.headings[at])
            for part, number in parts.items():
                if part == base or part + arm not in roles:
                    found.setdefault(part + arm, [""] * len(rows))[row] = number
    return found


def how_to_leave_out(rows: Rows, roles: Mapping[str, int], row: int) -> str:
    at = roles.get("name", 0)
    return f"To leave the row out, add {rows.where_flag(at, rows.columns[at][row], '!=')}."


def _count_convention(counts: list[str], otherwise: Convention) -> Convention:
    """Settle a count such as 3,000 by another such as 3,088, which is whole only if its mark groups thousands."""
    for cell in counts:
        if len(found := readings(cell)) == 2 and not all(value.is_integer() for value in found.values()):
            mark = next(mark for mark, value in found.items() if value.is_integer())
            return Convention(mark, mark)
    return otherwise


def numbers_of(rows: Rows, roles: Mapping[str, int]) -> dict[str, list[float]]:
    """Return each role's numbers, with NaN where a value is absent."""
    texts = written(rows, roles)
    convention = convention_of([cell for column in texts.values() for cell in column], rows.delimiter)
    counts = {
        role
        for role in texts
        if _WHOLE.fullmatch(role) and not (role in roles and rows.meanings[roles[role]].is_percent)
    }
    for_counts = _count_convention([cell for role in counts for cell in texts[role] if "%" not in cell], convention)
    if rows.delimiter == "," and for_counts == Convention():
        for_counts = Convention(".", ".")
    found: dict[str, list[float]] = {role: [] for role in texts}
    for role, column in texts.items():
        for row, cell in enumerate(column):
            try:
                own = for_counts if role in counts and "%" not in cell else convention
                found[role].append(read_number(cell, "", own) if cell else math.nan)
            except InputError as error:
                cause = error.message.removesuffix(" Enter one such as 0.5.")
                message = f"Line {rows.lines[row]}, {role_words(role)}: {cause}"
                raise Question(message, how_to_leave_out(rows, roles, row)) from None
    return found
