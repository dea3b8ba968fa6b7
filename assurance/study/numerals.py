"""Reads numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from assurance.basics import interval, limits, text
from assurance.basics.errors import InputError

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "’": "'", "\u200b": "", "\ufeff": "", "\u200e": "", "\u200f": ""})
_SHAPE = re.compile(r"([+-]?)([.,' ]*+[0-9][0-9.,' ]*?)((?:[eE][+-]?[0-9]{1,4})?) ?(%?)")
_USUAL = re.compile(r" *-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,3})?")
_PLAIN = re.compile(r"[0-9]*(?:[.,][0-9]*)?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?")


def tidy(cell: str) -> str:
    """Strip a cell, and make its full-width digits, no-break spaces and typographic minus signs plain."""
    if cell.isascii():
        return cell.strip()
    # Compatibility folding would also turn 10² into 102.
    folded = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell)
    return "".join(folded).translate(_SIGNS).strip()


def readings(cell: str) -> dict[str, float]:
    """Return each value that a cell could have, keyed by the decimal mark that the value assumes.

    "1,000" has two readings, and "12" has one, under the key "".
    """
    shape = _SHAPE.fullmatch(tidy(cell)) if len(cell) < 400 else None
    if not shape:
        return {}
    sign, digits, exponent, percent = shape.groups()
    found = {}
    if _PLAIN.fullmatch(digits):
        found["," if "," in digits else "." if "." in digits else ""] = digits.replace(",", ".")
    if not exponent and (grouped := _GROUPED.fullmatch(digits)):
        whole, separator, mark, fraction = grouped.groups()
        found[mark or {",": ".", ".": ","}.get(separator, "")] = f"{whole.replace(separator, '')}.{fraction or ''}"
    return {mark: float(Decimal(sign + plain + exponent).scaleb(-2 if percent else 0)) for mark, plain in found.items()}


def is_number(cell: str) -> bool:
    return len(cell) < 400 and bool(_USUAL.fullmatch(cell) or readings(cell))


def rough_value(cell: str) -> float:
    """Return a cell's value, taking an ambiguous mark as decimal. Text and enormous numbers give NaN."""
    value = next(iter(readings(cell).values()), math.nan)
    return value if abs(value) <= limits.MAGNITUDE else math.nan


class Convention(NamedTuple):
    """The decimal marks assumed for ambiguous cells such as "1.234" and "1,234".

    None means that such a cell is refused.
    """

    with_point: str | None = "."
    with_comma: str | None = None


DEFAULT_CONVENTION = Convention()


def convention_of(cells: Sequence[str], delimiter: str) -> Convention:
    """Infer a table's decimal marks from its unambiguous cells.

    A thousands separator is assumed only where one is seen in use.
    """
    sure = [(cell, mark) for cell in cells if len(found := readings(cell)) == 1 for mark in found if mark]
    marks = {mark for _, mark in sure}
    grouped = any({".": ",", ",": "."}[mark] in cell for cell, mark in sure)
    if marks == {","}:
        return Convention("," if grouped else None, ",")
    if marks == {"."}:
        return Convention(".", "." if grouped or delimiter == "," else None)
    # Where semicolons separate, 1.234 is as likely to be a thousand as not.
    return Convention(None, None) if marks or delimiter == ";" else DEFAULT_CONVENTION


def read_number(cell: str, field: str, convention: Convention = DEFAULT_CONVENTION) -> float:
    """Read one number, and refuse a cell that is blank, unreadable or ambiguous."""
    found, shown = readings(cell), text.quoted(cell.strip())
    if not found:
        cause = f"{shown} is not a number." if cell.strip() else "This is blank."
        raise InputError(field, f"{cause} Enter one such as 0.5.")
    mark = (
        next(iter(found)) if len(found) == 1 else convention.with_point if "." in tidy(cell) else convention.with_comma
    )
    if mark is None:
        small, large = map(text.exact, sorted(found.values(), key=abs))
        raise InputError(
            field,
            f"{shown} is ambiguous: it could be {small} or {large}. Leave out thousands separators, or add a zero to "
            "the decimals.",
        )
    return interval.finite(found[mark], field, shown)
