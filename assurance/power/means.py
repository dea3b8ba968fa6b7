"""Compute power for the difference between two means."""

import numpy as np

from assurance.basics.arrays import Values
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power.normal import wald
from assurance.power.student import StudentStatistic


def pooled_t(values: Values, trial: Trial) -> Distribution:
    se = values["sd"] * np.sqrt(1 / trial.n1 + 1 / trial.n2)
    return StudentStatistic(values["difference"], se, trial.n1 + trial.n2 - 2, trial, pooled=True)


def welch_t(values: Values, trial: Trial) -> Distribution:
    """Approximate Welch's statistic by a noncentral t, on Satterthwaite's (1946) df at the true SDs."""
    v1, v2 = values["sd1"] ** 2 / trial.n1, values["sd2"] ** 2 / trial.n2
    share = v1 / (v1 + v2)
    df = 1 / (share**2 / (trial.n1 - 1) + (1 - share) ** 2 / (trial.n2 - 1))
    return StudentStatistic(values["difference"], np.sqrt(v1 + v2), df, trial, pooled=False)


def known_sds(values: Values, trial: Trial) -> Distribution:
    se = np.sqrt(values["sd1"] ** 2 / trial.n1 + values["sd2"] ** 2 / trial.n2)
    return wald(lambda null: values["difference"] - null, se, trial.hypothesis)


def known_sd(values: Values, trial: Trial) -> Distribution:
    return known_sds({**values, "sd1": values["sd"], "sd2": values["sd"]}, trial)
