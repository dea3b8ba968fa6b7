"""Power for the difference between two means."""

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.hypothesis import Trial
from assurance.power.normal import wald_power
from assurance.power.student import t_power


def pooled_t(values: Values, trial: Trial) -> Numbers:
    se = values["sd"] * np.sqrt(1 / trial.n1 + 1 / trial.n2)
    return t_power(values["difference"], se, trial.n1 + trial.n2 - 2, trial, pooled=True)


def welch_t(values: Values, trial: Trial) -> Numbers:
    """On Satterthwaite's (1946) degrees of freedom at the true SDs."""
    v1, v2 = values["sd1"] ** 2 / trial.n1, values["sd2"] ** 2 / trial.n2
    share = v1 / (v1 + v2)
    df = 1 / (share**2 / (trial.n1 - 1) + (1 - share) ** 2 / (trial.n2 - 1))
    return t_power(values["difference"], np.sqrt(v1 + v2), df, trial, pooled=False)


def known_sds(values: Values, trial: Trial) -> Numbers:
    se = np.sqrt(values["sd1"] ** 2 / trial.n1 + values["sd2"] ** 2 / trial.n2)
    return wald_power(lambda null: values["difference"] - null, se, trial.hypothesis)


def known_sd(values: Values, trial: Trial) -> Numbers:
    return known_sds({**values, "sd1": values["sd"], "sd2": values["sd"]}, trial)
