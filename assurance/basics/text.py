"""Format numbers and lists for use in a sentence."""

import difflib
import unicodedata
from collections.abc import Iterable


def number(value: float, digits: int = 5) -> str:
    """Format a value to `digits` significant figures, but keep every digit before the point, up to 1e15."""
    if 10**digits <= abs(round(value) if abs(value) < 1e15 else 0):
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}"


def exact(value: float) -> str:
    """Return the shortest text that reads back as the same value."""
    return repr(float(value) + 0.0).removesuffix(".0")


def percent(fraction: float, decimals: int = 1) -> str:
    """Format a probability as a percentage, without rounding it to a false 0% or 100%."""
    step = 10.0**-decimals
    if 1e-9 < 100 * fraction < step / 2:
        return f"under {step:.{decimals}f}%"
    if 100 - step / 2 <= 100 * fraction < 100 - 1e-5:
        return f"over {100 - step:.{decimals}f}%"
    return f"{100 * fraction:.{decimals}f}%"


def stated_percent(fraction: float) -> str:
    """Format a fraction that the user chose as a percentage, with no more digits than they gave."""
    return f"{100 * fraction:.10g}%"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    *first, last = items
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def printable(words: str) -> str:
    """Replace control characters, which documents cannot hold, with spaces."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in words)


def quoted(value: object) -> str:
    """Quote or describe a value that the user gave, briefly enough for a message."""
    if isinstance(value, dict | list | tuple):
        return "a set of keys" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    shown = printable(str(value)[:100])
    return f"“{shown if len(shown) <= 40 else shown[:37] + '…'}”"


def choose_from(given: object, known: Iterable[str]) -> str:
    """Return the remedy for an unknown name: the closest known name, or else the list of known names."""
    names = list(known)
    close = difflib.get_close_matches(given[:60], names, n=1, cutoff=0.75) if isinstance(given, str) else []
    return f"Did you mean “{close[0]}”?" if close else f"Use {listed(names, 'or')}."


def spelt(count: int) -> str:
    """Spell out a count up to ten, and write a larger one in digits."""
    words = "zero one two three four five six seven eight nine ten"
    return words.split()[count] if count <= 10 else f"{count:,}"
