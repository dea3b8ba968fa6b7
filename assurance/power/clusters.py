"""Compute the power of cluster-randomised trials from their effective sample size (Donner and Klar, 2000)."""

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power.proportions import Statistic
from assurance.power.student import StudentStatistic


def effective_size(clusters: int, m: Numbers, icc: Numbers, cv: Numbers = 0.0) -> Numbers:
    """Return the number of independent subjects that carry as much information as `clusters` of mean size `m`.

    `cv` is the coefficient of variation of cluster size, allowed for as in van Breukelen, Candel and Berger (2007).
    """
    per_cluster = m / (1 + (m - 1) * icc)
    if np.ndim(cv) == 0 and cv == 0:
        return clusters * per_cluster
    shrinkage = per_cluster * icc
    return clusters * per_cluster * (1 - cv**2 * shrinkage * (1 - shrinkage))


def proportions(statistic: Statistic, values: Values, trial: Trial) -> Distribution:
    n1, n2 = (effective_size(k, values[m], values["icc"]) for k, m in ((trial.n1, "m1"), (trial.n2, "m2")))
    return statistic.distribution_with(values, n1, n2, trial)


def means(values: Values, trial: Trial) -> Distribution:
    n1, n2 = (
        effective_size(k, values[m], values["icc"], values["cv"]) for k, m in ((trial.n1, "m1"), (trial.n2, "m2"))
    )
    se = values["sd"] * np.sqrt(1 / n1 + 1 / n2)
    return StudentStatistic(values["difference"], se, trial.n1 + trial.n2 - 2, trial, pooled=True)
