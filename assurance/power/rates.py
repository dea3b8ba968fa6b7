"""Compute the Wald test's power for the ratio of two Poisson or negative binomial rates (Zhu and Lakkis, 2014)."""

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power.normal import wald


def expected_events(values: Values, trial: Trial) -> Numbers:
    return values["exposure"] * (trial.n1 * values["rate1"] + trial.n2 * values["rate2"])


def log_rate_ratio(values: Values, trial: Trial) -> Distribution:
    groups = ((values["rate1"], trial.n1), (values["rate2"], trial.n2))
    variance = sum((1 / (values["exposure"] * rate) + values["dispersion"]) / n for rate, n in groups)
    return wald(lambda null: np.log(values["rate_ratio"] / null), np.sqrt(variance), trial.hypothesis)
