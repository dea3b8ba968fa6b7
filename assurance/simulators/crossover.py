"""Simulate 2×2 crossover trials with a normal outcome."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assurance.basics.arrays import Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.trial import Trial
from assurance.simulators.accumulation import NORMAL_SUBJECTS, Sample, running_samples, sizes_at

CROSSOVER_SUBJECTS = replace(NORMAL_SUBJECTS, correlated="a subject's difference between the treatments")


def crossover_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float]
) -> list[SimulatedAnalysis]:
    """Simulate each subject's first period minus their second, and apply Hills and Armitage's (1979) t-test.

    The subject's own level cancels in that difference, and the period effect cancels between the sequences.
    """

    def analyse(first: Sample, second: Sample) -> SimulatedAnalysis:
        df = first.n + second.n - 2
        se = np.sqrt((first.squares + second.squares) / df * (1 / first.n + 1 / second.n)) / 2
        return SimulatedAnalysis(lambda null, _: ((first.mean - second.mean) / 2 - null) / se, df)

    difference, sd_of_differences = values["difference"], values["sd"] * np.sqrt(2)
    treatment_first = running_samples(
        rng, difference, sd_of_differences, sizes_at(trial.n1, fractions), trial.scores(0)
    )
    control_first = running_samples(rng, -difference, sd_of_differences, sizes_at(trial.n2, fractions), trial.scores(1))
    return list(map(analyse, treatment_first, control_first))
