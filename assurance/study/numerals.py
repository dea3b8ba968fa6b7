"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from assurance import interval, text
from assurance.errors import InputError

_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "’": "'", "\u200b": "", "\ufeff": "", "\u200e": "", "\u200f": ""})
_SHAPE = re.compile(r"([+-]?)([0-9.,' ]*[0-9][0-9.,' ]*?)((?:[eE][+-]?[0-9]{1,4})?) ?(%?)")
_PLAIN = re.compile(r"[0-9]*(?:[.,][0-9]*)?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?")


def tidy(cell: str) -> str:
    """With full-width digits, no-break spaces and typographic minus signs made plain."""
    if cell.isascii():
        return cell.strip()
    # Compatibility folding would also turn 10² into 102.
    folded = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell)
    return "".join(folded).translate(_SIGNS).strip()


def readings(cell: str) -> dict[str, float]:
    """What `cell` is worth, by decimal mark. "1,000" has two readings; "12" has one, under the key ""."""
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


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    return {mark for cell in cells if len(found := readings(cell)) == 1 for mark in found if mark}


def read_number(cell: str, field: str, marks: frozenset[str] = frozenset()) -> float:
    """`marks` are the decimal marks in use around the cell, which settle "1,000" when there is just one."""
    found = readings(cell)
    if not found:
        cause = f"{text.quoted(cell.strip())} is not a number." if cell.strip() else "This is blank."
        raise InputError(field, f"{cause} Enter one such as 0.5.")
    if len(found) == 1:
        (value,) = found.values()
    elif len(marks) == 1 and "," in marks and "." in cell:
        raise _ambiguous(cell, field, found)
    elif len(marks) == 1:
        value = found[next(iter(marks))]
    elif not marks and "." in cell:
        value = found["."]
    else:
        raise _ambiguous(cell, field, found)
    return interval.finite(value, field, text.quoted(cell.strip()))


def _ambiguous(cell: str, field: str, found: dict[str, float]) -> InputError:
    small, large = sorted(found.values(), key=abs)
    return InputError(
        field,
        f"{text.quoted(cell.strip())} is ambiguous: it could be {text.exact(small)} or {text.exact(large)}. "
        "Leave out thousands separators, or add a zero to the decimals.",
    )
