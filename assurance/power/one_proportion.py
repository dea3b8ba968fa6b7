"""Approximate the power of the score test for one proportion."""

import numpy as np

from assurance.basics.arrays import Values
from assurance.design.statistic import Distribution
from assurance.design.trial import Trial
from assurance.power.normal import NormalStatistic, Score


def score(values: Values, trial: Trial) -> Distribution:
    """Return the distribution of the score statistic, whose standard error is evaluated at the null proportion."""
    p, (n,) = values["p"], trial.sizes
    true_se = np.sqrt(p * (1 - p) / n)
    return NormalStatistic(lambda null: Score(p - null, np.sqrt(null * (1 - null) / n), true_se), trial.hypothesis)
