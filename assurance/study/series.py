"""Reads a series, which is a number, a list, or text such as "100 500 1000" or "50 to 500 by 50"."""

import re
from decimal import Decimal
from typing import Any

from assurance.basics import interval, limits, text
from assurance.basics.errors import InputError
from assurance.study.numerals import read_number, readings, tidy

_REMEDY = "Separate values with spaces, as in 100 200 300, or write 50 to 500 by 50."


class Series(tuple[float, ...]):
    """The values of a series.

    If it was typed with a range, that text is kept, since it is easier to read than the list.
    """

    written: str | None = None

    def plain(self) -> Any:
        if self.written is not None:
            return self.written
        values = [int(value) if value.is_integer() and abs(value) < 1e15 else value for value in self]
        return values[0] if len(values) == 1 else values


def read_series(given: object) -> Series:
    if isinstance(given, str):
        series = Series(_read_text(given))
        series.written = given.strip() if "to" in given.lower() else None
    else:
        items: Any = given.tolist() if hasattr(given, "tolist") else given
        items = items if isinstance(items, list | tuple | range) else [items]
        if items[limits.RESULT_ROWS :]:
            raise _too_long()
        series = Series(interval.finite(item, "", "each value") for item in items)
    if not series:
        raise InputError("", "No value is given. Enter at least one.")
    return series


def _too_long() -> InputError:
    return InputError(
        "", f"A series may have at most {limits.RESULT_ROWS:,} values. Use a larger step or a shorter range."
    )


def _read_text(given: str) -> list[float]:
    if len(given) > 40 * limits.RESULT_ROWS:
        raise _too_long()
    if re.search(r"[0-9][\u00a0\u202f\u2009][0-9]{3}(?![0-9])", given):
        raise InputError("", f"{text.quoted(given)} seems to have a thousands separator. Leave it out. {_REMEDY}")
    cleaned = " ".join(tidy(given).lower().split()).replace(" %", "%")
    words = [part for word in re.split(r",? |[;\[\]()]|,$", cleaned) if word for part in _at_commas(word)]
    values: list[float] = []
    position = 0
    while position < len(words):
        if words[position + 1 : position + 2] == ["to"]:
            clause = words[position : position + 5]
            if len(clause) < 5 or clause[3] != "by":
                raise InputError("", "A range needs an end and a step, as in 50 to 500 by 50.")
            values += _steps(*map(_number, clause[::2]))
            position += 5
        else:
            values.append(_number(words[position]))
            position += 1
        if len(values) > limits.RESULT_ROWS:
            raise _too_long()
    return values


def _at_commas(word: str) -> list[str]:
    """Split a word at its commas only where they can be nothing but separators."""
    parts = word.split(",")
    if len(parts) == 1 or re.fullmatch(r"[+-]?0,[0-9]+(e[+-]?[0-9]+)?%?", word):
        return [word]
    if readings(word) or not all(parts) or any(re.match("0[0-9]|0$", part) for part in parts[1:]):
        raise InputError(
            "",
            f"The comma in {text.quoted(word)} is ambiguous: it could mark decimals, thousands or the next value. "
            "Use a point for decimals, nothing for thousands, and a space between values.",
        )
    return parts


def _number(word: str) -> float:
    if re.fullmatch("0[0-9]{2}", word):
        raise InputError("", f"{text.quoted(word)} looks like part of a larger number. Leave out thousands separators.")
    if not readings(word):
        raise InputError("", f"{text.quoted(word)} is not a number. {_REMEDY}")
    return read_number(word, "")


def _steps(start: float, stop: float, step: float) -> list[float]:
    if step == 0 or (stop - start) / step < 0:
        raise InputError(
            "", f"A step of {text.exact(step)} does not lead from {text.exact(start)} to {text.exact(stop)}."
        )
    if (stop - start) / step >= limits.RESULT_ROWS:
        raise _too_long()
    first, last, by = (Decimal(repr(value)) for value in (start, stop, step))
    return [float(first + index * by) for index in range(int((last - first) / by) + 1)]
