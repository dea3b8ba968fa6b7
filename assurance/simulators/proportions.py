"""Simulate trials with a binary outcome. Estimates under H0 are found from the likelihood itself, by bisection."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.trial import Trial
from assurance.simulators.accumulation import running_counts
from assurance.simulators.fisher import fisher_statistic


class Table(NamedTuple):
    """A 2×2 table is held as each group's observed proportion and size."""

    p1: Numbers
    n1: Numbers
    p2: Numbers
    n2: Numbers


Formula = Callable[[Table, float], tuple[Numbers, Numbers]]
"""A formula maps a table and a null value to the estimate's distance from the null, and that distance's variance."""


def unpooled(t: Table, null: float) -> tuple[Numbers, Numbers]:
    return t.p1 - t.p2 - null, t.p1 * (1 - t.p1) / t.n1 + t.p2 * (1 - t.p2) / t.n2


def pooled(t: Table, null: float) -> tuple[Numbers, Numbers]:
    overall = (t.n1 * t.p1 + t.n2 * t.p2) / (t.n1 + t.n2)
    return t.p1 - t.p2 - null, overall * (1 - overall) * (1 / t.n1 + 1 / t.n2)


def student(t: Table, null: float) -> tuple[Numbers, Numbers]:
    squares = t.n1 * t.p1 * (1 - t.p1) + t.n2 * t.p2 * (1 - t.p2)
    return t.p1 - t.p2 - null, squares / (t.n1 + t.n2 - 2) * (1 / t.n1 + 1 / t.n2)


def _bisect(falling: Callable[[Numbers], Numbers], low: Numbers, high: Numbers) -> Numbers:
    """Find the root of a decreasing function by bisection, for each element of an array."""
    for _ in range(45):
        middle = (low + high) / 2
        above = falling(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return (low + high) / 2


def _slope(observed: Numbers, n: Numbers, p: Numbers) -> Numbers:
    """Return the derivative of a binomial log likelihood at p."""
    return n * (observed - p) / (p * (1 - p))


def _fit_difference(t: Table, null: float) -> Table:
    p2 = _bisect(lambda p: _slope(t.p1, t.n1, p + null) + _slope(t.p2, t.n2, p), max(0, -null), min(1, 1 - null))
    return t._replace(p1=p2 + null, p2=p2)


def difference_score(t: Table, null: float) -> tuple[Numbers, Numbers]:
    return t.p1 - t.p2 - null, unpooled(_fit_difference(t, null), null)[1]


def risk_ratio_score(t: Table, null: float) -> tuple[Numbers, Numbers]:
    p2 = _bisect(lambda p: null * _slope(t.p1, t.n1, null * p) + _slope(t.p2, t.n2, p), 0, min(1, 1 / null))
    p1 = null * p2
    return t.p1 - null * t.p2, p1 * (1 - p1) / t.n1 + null**2 * p2 * (1 - p2) / t.n2


def odds_ratio_score(t: Table, null: float) -> tuple[Numbers, Numbers]:
    def treated(p: Numbers) -> Numbers:
        return null * p / (1 - p + null * p)

    p2 = _bisect(lambda p: t.n1 * (t.p1 - treated(p)) + t.n2 * (t.p2 - p), 0, 1)
    p1 = treated(p2)
    return t.n1 * (t.p1 - p1), 1 / (1 / (t.n1 * p1 * (1 - p1)) + 1 / (t.n2 * p2 * (1 - p2)))


def _without_skewness(z: Numbers, t: Table, null: float, variance: Numbers) -> Numbers:
    """Return Gart and Nam's statistic, which is the root of g·x² + x - (z + g) that tends to z as g vanishes."""
    fit = _fit_difference(t, null)
    third1, third2 = (p * (1 - p) * (1 - 2 * p) / n**2 for p, n in ((fit.p1, fit.n1), (fit.p2, fit.n2)))
    g = (third1 - third2) / (6 * variance**1.5)
    return (z + g) / (0.5 + np.sqrt(np.maximum(0.25 + g * (z + g), 0)))


def binomial_trial(
    rng: np.random.Generator,
    values: Values,
    trial: Trial,
    fractions: Sequence[float],
    *,
    formula: Formula,
    continuity: bool = False,
    small_sample: bool = False,
    skewness: bool = False,
    t_quantile: bool = False,
    is_fisher: bool = False,
) -> list[SimulatedAnalysis]:
    def analyse(x1: Numbers, n1: int, x2: Numbers, n2: int) -> SimulatedAnalysis:
        t = Table(*trial.zero_rule.observed(x1, n1), *trial.zero_rule.observed(x2, n2))

        def statistic(null: float, sign: int) -> Numbers:
            if is_fisher and sign:
                return fisher_statistic(x1, n1, x2, n2, sign, two_sided=trial.hypothesis.is_from_two_sided)
            distance, variance = formula(t, null)
            if continuity:
                distance = distance - sign * (1 / t.n1 + 1 / t.n2) / 2
            if small_sample:
                variance = variance / (1 - 1 / (t.n1 + t.n2))
            z = distance / np.sqrt(variance)
            return _without_skewness(z, t, null, variance) if skewness and sign else z

        return SimulatedAnalysis(statistic, n1 + n2 - 2 if t_quantile else None)

    treated, control = (running_counts(rng, values[p], trial, group, fractions) for group, p in enumerate(("p1", "p2")))
    return list(map(analyse, *treated, *control))
