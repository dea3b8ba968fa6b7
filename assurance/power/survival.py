"""Power of the log-rank test (Schoenfeld, 1983)."""

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power.normal import wald


def event_probability(hazard: Numbers, accrual: Numbers, follow_up: Numbers) -> Numbers:
    """With exponential survival and uniform accrual, followed by `follow_up` more."""
    during = hazard * accrual
    # 1 - (1 - exp(-x)) / x cancels for a small x.
    in_accrual = np.where(during < 1e-6, during / 2, 1 - special.exprel(-during))
    return in_accrual - (1 - in_accrual) * np.expm1(-hazard * follow_up)


def expected_events(values: Values, trial: Trial) -> Numbers:
    if "median2" not in values:
        return (trial.n1 + trial.n2) * values.get("event_probability", 1.0)
    hazard2 = np.log(2) / values["median2"]
    groups = ((trial.n1, hazard2 * values["hazard_ratio"]), (trial.n2, hazard2))
    return sum(n * event_probability(hazard, values["accrual"], values["follow_up"]) for n, hazard in groups)


def logrank(values: Values, trial: Trial) -> Distribution:
    events = np.maximum(expected_events(values, trial), 1e-200)
    se = (trial.n1 + trial.n2) / np.sqrt(events * trial.n1 * trial.n2)
    return wald(lambda null: np.log(values["hazard_ratio"] / null), se, trial.hypothesis)
