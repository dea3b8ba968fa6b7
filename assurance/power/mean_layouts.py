"""Compute power for a mean in one group, for a 2×2 crossover, and for ratios of geometric means (Julious, 2010)."""

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power.normal import wald
from assurance.power.student import StudentStatistic


def one_sample_t(values: Values, trial: Trial) -> Distribution:
    (n,) = trial.sizes
    return StudentStatistic(values["mean"], values["sd"] / np.sqrt(n), n - 1, trial, pooled=True)


def one_sample_z(values: Values, trial: Trial) -> Distribution:
    (n,) = trial.sizes
    return wald(lambda null: values["mean"] - null, values["sd"] / np.sqrt(n), trial.hypothesis)


def crossover_t(values: Values, trial: Trial) -> Distribution:
    se = values["sd"] * np.sqrt((1 / trial.n1 + 1 / trial.n2) / 2)
    return StudentStatistic(values["difference"], se, trial.n1 + trial.n2 - 2, trial, pooled=True)


def _t_on_logs(values: Values, trial: Trial, periods: int) -> Distribution:
    variance: Numbers = values["log_variance"] if "log_variance" in values else np.log1p(values["cv"] ** 2)
    se = np.sqrt(variance * (1 / trial.n1 + 1 / trial.n2) / periods)
    return StudentStatistic(values["ratio"], se, trial.n1 + trial.n2 - 2, trial, pooled=True, scale=np.log)


def parallel_ratio_t(values: Values, trial: Trial) -> Distribution:
    return _t_on_logs(values, trial, periods=1)


def crossover_ratio_t(values: Values, trial: Trial) -> Distribution:
    return _t_on_logs(values, trial, periods=2)
