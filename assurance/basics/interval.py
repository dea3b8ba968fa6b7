"""Define the range that a number must lie in, and check single numbers and columns of numbers."""

import math
import numbers
from dataclasses import dataclass

import numpy as np

from assurance.basics import limits, text
from assurance.basics.arrays import Array, Numbers
from assurance.basics.errors import InputError


@dataclass(frozen=True)
class Interval:
    """An interval is open at both ends, unless `with_low` or `with_high` includes an end."""

    low: float = -math.inf
    high: float = math.inf
    with_low: bool = False
    with_high: bool = False

    def holds(self, x: Numbers) -> Numbers:
        above = x >= self.low if self.with_low else x > self.low
        return above & (x <= self.high if self.with_high else x < self.high)

    def clip(self, x: Numbers) -> Numbers:
        """Return the nearest values inside the interval at which formulas stay finite."""
        low = self.low if self.with_low else max(self.low + 1 / limits.MAGNITUDE, math.nextafter(self.low, math.inf))
        high = self.high if self.with_high else math.nextafter(self.high, -math.inf)
        return np.minimum(np.maximum(x, max(low, -limits.MAGNITUDE)), min(high, limits.MAGNITUDE))

    def unbounded(self, x: Numbers) -> Numbers:
        """Map the interval onto the whole real line: by the logit, by the logarithm, or by the identity."""
        with np.errstate(divide="ignore"):
            if math.isfinite(self.high):
                return np.log(x - self.low) - np.log(self.high - x)
            return np.log(x - self.low) if math.isfinite(self.low) else x

    def bounded(self, y: Numbers) -> Numbers:
        """Map the real line back into the interval, which inverts `unbounded`."""
        with np.errstate(over="ignore"):
            if math.isfinite(self.high):
                return self.low + (self.high - self.low) / (1 + np.exp(-y))
            return self.low + np.exp(y) if math.isfinite(self.low) else y

    def __str__(self) -> str:
        low, high = text.number(self.low, 10), text.number(self.high, 10)
        above = f"at least {low}" if self.with_low else f"above {low}"
        below = f"at most {high}" if self.with_high else f"below {high}"
        ends = [words for words, end in ((above, self.low), (below, self.high)) if math.isfinite(end)]
        return " and ".join(ends) or "finite"

    def complaint(self, value: float, what: str) -> str:
        message = f"{text.capital(what)} must be {self}, not {text.exact(value)}."
        if self.high <= 1 <= abs(value) and abs(value) != 1 and self.holds(value / 100):
            message += f" For {text.exact(value)}%, enter {text.number(value / 100, 10)}."
        return message

    def require(self, value: object, field: str, what: str) -> float:
        """Return `value` as a float, or raise InputError if it is not a number in the interval."""
        number = finite(value, field, what)
        if not self.holds(number):
            raise InputError(field, self.complaint(number, what))
        return number


REAL = Interval()
POSITIVE = Interval(0)
NOT_NEGATIVE = Interval(0, with_low=True)
PROBABILITY = Interval(0, 1)


def finite(value: object, field: str, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(field, f"{text.capital(what)} must be a number, not {text.quoted(value)}.")
    given: Numbers = value
    if not (given == 0 or 1 / limits.MAGNITUDE <= abs(given) <= limits.MAGNITUDE):
        raise InputError(
            field,
            f"{text.capital(what)} must be 0 or a finite number between 1e-100 and 1e100 in size. Check its units.",
        )
    return float(given)


def whole(value: object, field: str, what: str, low: int, high: int) -> int:
    number = finite(value, field, what)
    if number != round(number) or not low <= number <= high:
        raise InputError(
            field, f"{text.capital(what)} must be a whole number from {low:,} to {high:,}, not {text.exact(number)}."
        )
    return int(number)


def column(values: object, field: str, what: str) -> Array:
    """Return a list of finite numbers as a read-only array, or raise InputError if it is anything else."""
    if hasattr(values, "__array__") and np.ndim(given := np.asarray(values)) == 1:
        values = given if given.dtype.kind in "fiu" else given.tolist()
    elif not isinstance(values, list | tuple):
        raise InputError(field, f"{text.capital(what)} must be a list of numbers, not {text.quoted(values)}.")
    items: Numbers = values
    if not 1 <= len(items) <= limits.TABLE_ROWS:
        raise InputError(field, f"{text.capital(what)} must have 1 to {limits.TABLE_ROWS:,} rows, not {len(items):,}.")
    if not (isinstance(items, np.ndarray) or set(map(type, items)) <= {float}):
        items = [finite(item, field, f"row {row} of {what}") for row, item in enumerate(items, 1)]
    if isinstance(items, np.ndarray):
        is_frozen = items.base is None and not items.flags.writeable
        array = np.array(items, dtype=float, copy=None if is_frozen else True)
    else:
        array = np.fromiter(items, float, len(items))
    for row in np.flatnonzero(~(np.abs(array) <= limits.MAGNITUDE))[:1]:
        finite(array[row], field, f"row {row + 1} of {what}")
    array.flags.writeable = False
    return array


def weights(values: object, rows: int, field: str) -> Array:
    array = column(values, field, "the weights")
    if len(array) != rows:
        raise InputError(field, f"There are {len(array):,} weights for {rows:,} values. Give one weight for each.")
    for row in np.flatnonzero(array < 0)[:1]:
        raise InputError(field, NOT_NEGATIVE.complaint(array[row], f"the weight in row {row + 1}"))
    if not array.any():
        raise InputError(field, "The weights are all zero. Give at least one a positive weight.")
    return array
