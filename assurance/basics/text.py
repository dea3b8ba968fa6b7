"""Numbers and lists as they read in a sentence."""

import difflib
import unicodedata
from collections.abc import Iterable


def number(value: float, digits: int = 5) -> str:
    """A value to `digits` significant figures; whole units are never rounded away."""
    if 10**digits <= abs(round(value) if abs(value) < 1e15 else 0):
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def exact(value: float) -> str:
    """The shortest text that reads back as the same value."""
    return repr(float(value) + 0.0).removesuffix(".0")


def percent(fraction: float, decimals: int = 1) -> str:
    """A probability that is never rounded to a false 0% or 100%."""
    step = 10.0**-decimals
    if 1e-9 < 100 * fraction < step / 2:
        return f"under {step:.{decimals}f}%"
    if 100 - step / 2 <= 100 * fraction < 100 - 1e-5:
        return f"over {100 - step:.{decimals}f}%"
    return f"{100 * fraction:.{decimals}f}%"


def stated_percent(fraction: float) -> str:
    """A fraction that the user chose, with no more digits than they gave."""
    return f"{100 * fraction:.10g}%"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    *first, last = items
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def printable(words: str) -> str:
    """Without the control characters that documents cannot hold."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in words)


def quoted(value: object) -> str:
    """What the user gave, cut short enough for a message."""
    if isinstance(value, dict | list | tuple):
        return "a set of keys" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    shown = printable(str(value)[:100])
    return f"“{shown if len(shown) <= 40 else shown[:37] + '…'}”"


def choose_from(given: object, known: Iterable[str]) -> str:
    """The remedy for a name that is not known."""
    names = list(known)
    close = difflib.get_close_matches(given[:60], names, n=1, cutoff=0.75) if isinstance(given, str) else []
    return f"Did you mean “{close[0]}”?" if close else f"Use {listed(names, 'or')}."


def spelt(count: int) -> str:
    """A small count in words."""
    words = "zero one two three four five six seven eight nine ten"
    return words.split()[count] if count <= 10 else f"{count:,}"
