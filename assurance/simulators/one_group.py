"""Simulate trials with one group."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.trial import Trial
from assurance.simulators.accumulation import Sample, running_counts, running_samples, sizes_at

_TIE = 1 - 1e-11
"""P-values are multiplied by this factor, so that one that equals alpha is significant despite rounding."""


def normal_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float], *, known_sd: bool
) -> list[SimulatedAnalysis]:
    def analyse(sample: Sample) -> SimulatedAnalysis:
        se = np.sqrt((values["sd"] ** 2 if known_sd else sample.variance) / sample.n)
        return SimulatedAnalysis(lambda null, _: (sample.mean - null) / se, None if known_sd else sample.n - 1)

    sizes = sizes_at(trial.sizes[0], fractions)
    return list(map(analyse, running_samples(rng, values["mean"], values["sd"], sizes, trial.scores(0))))


def binomial_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float], *, exact: bool
) -> list[SimulatedAnalysis]:
    def analyse(count: Numbers, n: int) -> SimulatedAnalysis:
        def statistic(null: float, sign: int) -> Numbers:
            if not (exact and sign):
                return (count / n - null) / np.sqrt(null * (1 - null) / n)
            extreme, chance = (count, null) if sign > 0 else (n - count, 1 - null)
            p_value = np.where(extreme > 0, special.betainc(np.maximum(extreme, 1), n - extreme + 1, chance), 1.0)
            return -sign * special.ndtri(p_value * _TIE)

        return SimulatedAnalysis(statistic)

    return list(map(analyse, *running_counts(rng, values["p"], trial, 0, fractions)))
