"""Find the roots of the nearly linear functions that define the bounds."""

import math
from collections.abc import Callable

_TOLERANCE = 1e-11
_LONGEST_STEP = 4.0


def falling_root(function: Callable[[float], float], guess: float) -> float:
    """Find the root of a decreasing function whose slope is near -1. It may be infinite away from the root.

    The method takes secant steps, and bisects when a step leaves the bracket. SciPy's root finders are not used,
    because importing scipy.optimize takes longer than a whole sample size search.
    """
    low, high = -math.inf, math.inf
    x, value, slope = guess, function(guess), -1.0
    for _ in range(200):
        low, high = (x, high) if value > 0 else (low, x)
        step = max(-_LONGEST_STEP, min(_LONGEST_STEP, -value / slope))
        if abs(step) < _TOLERANCE or high - low < _TOLERANCE:
            return x
        following = x + step if low < x + step < high else (low + high) / 2
        following_value = function(following)
        secant = (following_value - value) / (following - x)
        slope = secant if -math.inf < secant < 0 else slope / 2
        x, value = following, following_value
    raise ArithmeticError("No root was found.")
