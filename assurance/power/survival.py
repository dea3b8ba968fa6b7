"""Compute the power of the log-rank test at a fixed date or number of events, under proportional hazards."""

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power import lakatos
from assurance.power.cohort import cohort_of
from assurance.power.normal import wald

_NODES = 16


def event_probability(hazard: Numbers, accrual: Numbers, follow_up: Numbers) -> Numbers:
    """Return the probability of an event under exponential survival, with uniform accrual and then `follow_up`."""
    during = hazard * accrual
    # 1 - (1 - exp(-x)) / x cancels for a small x.
    in_accrual = np.where(during < 1e-6, during / 2, 1 - special.exprel(-during))
    return in_accrual - (1 - in_accrual) * np.expm1(-hazard * follow_up)


def events_by_group(values: Values, trial: Trial) -> list[Numbers]:
    hazard2 = np.log(2) / values["median2"]
    groups = ((trial.n1, hazard2 * values["hazard_ratio"]), (trial.n2, hazard2))
    return [n * event_probability(hazard, values["accrual"], values["follow_up"]) for n, hazard in groups]


def expected_events(values: Values, trial: Trial) -> Numbers:
    if "median2" in values:
        return sum(events_by_group(values, trial))
    return (trial.n1 + trial.n2) * values.get("event_probability", 1.0)


def by_lakatos(values: Values, trial: Trial) -> Distribution:
    cohort, end = cohort_of(values, trial.n1, trial.n2), values["accrual"] + values["follow_up"]
    return wald(lambda null: lakatos.drift(cohort, end, null, _NODES), 1.0, trial.hypothesis)


def by_schoenfeld(values: Values, trial: Trial) -> Distribution:
    events = np.maximum(expected_events(values, trial), 1e-200)
    se = (trial.n1 + trial.n2) / np.sqrt(events * trial.n1 * trial.n2)
    return wald(lambda null: np.log(values["hazard_ratio"] / null), se, trial.hypothesis)
