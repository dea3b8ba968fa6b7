"""Estimate the real log-rank test's power at one set of parameter values, to judge when a formula is poor.

The formulas give the statistic a variance of 1, which holds only under H0. Here its variance comes from each subject's
influence on U / √V (the delta method). What is left is mostly bias and skewness, which fall with the number of events.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from assurance.design.hypothesis import Tail
from assurance.design.real_test import RealPower, RealStatistic
from assurance.power import lakatos
from assurance.power.cohort import Cohort

_STEPS = 300
_LEAST_VARIANCE = 0.1
_LIFETIMES = 12
"""After this many mean lifetimes, so few of a group are left that later times add nothing."""

# These constants were fitted to simulated trials. tests/benchmarks/survival_map.py tests them on other trials.
_BIAS, _SKEW, _LUMPINESS = -0.8, 0.3, 0.16


def real_power(cohort: Cohort, date: float, tail: Tail, *, at_events: bool) -> RealPower:
    """Estimate one tail's power. With `at_events`, the analysis comes at the events expected by the date."""
    events = float(cohort.events(date))

    @cache
    def at_look(share: float, null: float) -> RealStatistic:
        if share >= 1:
            return _statistic(cohort, date, events, null, at_events)
        return _statistic(cohort, float(cohort.date_of(share * events, date)), share * events, null, True)

    final = at_look(1.0, tail.null)
    if final.information < _LEAST_VARIANCE:
        return RealPower(0.0, 1.0)
    probit = (tail.sign * final.mean + special.ndtri(tail.alpha)) / final.sd
    return RealPower(float(special.ndtr(probit)), final.error * math.exp(-probit * probit / 3), at_look)


def _statistic(cohort: Cohort, date: float, events: float, null: float, at_events: bool) -> RealStatistic:
    score, variance = map(float, lakatos.score_and_variance(cohort, date, null, 16))
    if variance < _LEAST_VARIANCE:
        return RealStatistic(0.0, 1.0, max(variance, 1e-9), 1.0)
    drift, per_event = score / math.sqrt(variance), 0.0
    if at_events:
        earlier = 0.999 * date
        gained = drift - lakatos.drift(cohort, earlier, null, 16)
        per_event = gained / max(events - cohort.events(earlier), 1e-6)
    spread, skew = _spread_and_skew(cohort, date, null, score / variance, per_event * math.sqrt(variance))
    depletion = (events / (cohort.n1 + cohort.n2)) ** 2
    mean = drift + spread * depletion * (_BIAS * drift / events + _SKEW * skew)
    return RealStatistic(float(mean), spread, variance, _LUMPINESS / variance)


def _spread_and_skew(cohort: Cohort, date: float, null: float, slope: float, per_event: float) -> tuple[float, float]:
    """Return the SD of the statistic U / √V and the skewness of its score.

    `slope` is U / V, and `per_event` is what U loses when one more event brings the analysis forward.
    """
    delay = min(cohort.delay, _LIFETIMES / (cohort.hazard2 + cohort.dropout))
    end = min(date, delay + _LIFETIMES / (max(cohort.hazard1, cohort.hazard2) + cohort.dropout))
    edges = np.linspace(0, end, _STEPS)
    times, sizes = (edges[1:] + edges[:-1]) / 2, np.array([cohort.n1, cohort.n2])
    followed = sizes[:, None] * cohort.enrolled(date - times) * np.exp(-cohort.dropout * times)
    at_risk = followed * cohort.survival(times) + 1e-100
    events = followed * -np.diff(cohort.survival(edges))
    w = null * at_risk[0] / (null * at_risk[0] + at_risk[1])
    information = w * (1 - w) * events.sum(axis=0)

    # A subject adds a jump by having an event, and drifts while at risk, by changing w at the events of others.
    jump = np.array([1 - w, -w]) - slope / 2 * w * (1 - w) - per_event
    step = np.array([[-1], [1]]) * (1 + slope / 2 * (1 - 2 * w)) * information / at_risk
    so_far = np.cumsum(step, axis=1) - step / 2
    totals = (jump * events + step * at_risk).sum(axis=1)
    squares = (jump * (jump + 2 * so_far) * events + 2 * so_far * step * at_risk).sum(axis=1)
    variance = information.sum() + 1e-100
    spread = math.sqrt(max((squares - totals**2 / sizes).sum() / variance, 1e-4))
    return spread, float(((1 - 2 * w) * information).sum() / variance**1.5)
