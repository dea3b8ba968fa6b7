"""Splits the cells that hold several numbers, such as 24/80, 1.2 (1.1) and 0.68 (0.47-0.98)."""

import re

from assurance.readers.evidence_files.headings import words_of
from assurance.readers.tables.stored_cells import UNSAVED_FORMULA
from assurance.readers.tables.table_start import is_missing
from assurance.study.numerals import is_number, tidy

_NUMBER = r"([-+]?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:[eE][-+]?\d+)? ?%?)"
_COUNT = r"(\d[\d.,' ]*?)"
_SHARE = r"(?: ?[(\[] ?[\d.,]+ ?%? ?[)\]])"
# A dash with a space only before it could be a minus sign, so it is no separator.
_LIMITS = rf"(?:(?:\d\d(?:[.,]\d+)? ?% ?)?C[IL][:=,]? ?)?{_NUMBER}(?: ?(?:to|[,;:~]) ?|(?<! )-| - ){_NUMBER}"
_ESTIMATE = rf"(?:[A-Z]{{2,3}}[ =:]{{0,3}})?{_NUMBER}\*{{0,3}}"
_FRACTION = re.compile(rf"{_COUNT} ?(?:/|of) ?{_COUNT}{_SHARE}?")
_WITH_SHARE = re.compile(_COUNT + _SHARE)
_WITH_SPREAD = re.compile(rf"{_NUMBER} ?(?:[(\[]|±|\+/?-) ?{_NUMBER} ?[)\]]?")
_WITH_LIMITS = re.compile(rf"{_ESTIMATE}(?: ?[(\[] ?|[,;] ){_LIMITS} ?[)\]]?")
_ONLY_LIMITS = re.compile(rf"[(\[]? ?{_LIMITS} ?[)\]]?")
_NOT_GIVEN = re.compile(
    r"n\.?[ers]\.?|not (estimable|reported|available|applicable|given)|\(?excluded\)?", re.IGNORECASE
)
_LONGEST = 100


def _tidied(cell: str) -> str:
    """Make a cell plain: the raised decimal point of some journals, long dashes, and the marks of footnotes."""
    return " ".join(tidy(cell.replace("—", "-").replace("·", ".")).split()).rstrip("*†‡§")


def is_absent(cell: str) -> bool:
    """Say whether a cell says that there is no value. A formula that was saved without one is a mistake instead."""
    if cell.startswith(("=", UNSAVED_FORMULA)):
        return False
    return (
        is_missing(cell) or bool(_NOT_GIVEN.fullmatch(cell)) or bool(re.fullmatch(r"(NA|NaN|[\W_])+", cell[:_LONGEST]))
    )


def is_fraction(cell: str) -> bool:
    found = _FRACTION.fullmatch(_tidied(cell)) if len(cell) < _LONGEST else None
    return bool(found) and not re.search(r"\.\d{4}", cell)


def has_limits(cell: str) -> bool:
    return len(cell) < _LONGEST and bool(_WITH_LIMITS.fullmatch(_tidied(cell)))


def holds_numbers(cell: str) -> bool:
    if is_number(cell) or len(cell) >= _LONGEST:
        return len(cell) < _LONGEST
    plain, shapes = _tidied(cell), (_FRACTION, _WITH_SPREAD, _WITH_LIMITS, _ONLY_LIMITS)
    return is_number(plain) or any(shape.fullmatch(plain) for shape in shapes)


def parts_of(cell: str, role: str, heading: str) -> dict[str, str]:
    """Return the numbers in a cell by their roles. `role` is the column's own, without an arm's number."""
    if len(cell) >= _LONGEST or is_number(cell):
        return {role: cell}
    plain = _tidied(cell)
    shapes: list[tuple[re.Pattern[str], tuple[str, ...]]] = []
    if role == "events":
        shapes = [(_FRACTION, (role, "n")), (_WITH_SHARE, (role,))]
    elif role == "lower":
        shapes = [(_ONLY_LIMITS, (role, "upper"))]
    elif role in ("estimate", "median"):
        shapes = [(_WITH_LIMITS, (role, "lower", "upper"))]
    # Only the heading can tell an SD in brackets from an SE.
    for spread in {"mean": ("sd", "se"), "estimate": ("se",)}.get(role, ()):
        shapes += [(_WITH_SPREAD, (role, spread))] * (spread in words_of(heading))
    for shape, roles in shapes:
        if found := shape.fullmatch(plain):
            return dict(zip(roles, map(str.strip, found.groups()), strict=True))
    return {role: plain if is_number(plain) else cell}
