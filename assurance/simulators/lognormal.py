"""Simulate trials with a lognormal outcome, as normal trials on the log scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assurance.basics.arrays import Values
from assurance.design.statistic import SimulatedAnalysis, Simulator
from assurance.design.subject_model import SubjectModel
from assurance.design.trial import Trial


def logs_of(normal: SubjectModel) -> SubjectModel:
    return replace(normal, correlated=f"{normal.correlated} on the log scale")


def on_logs(normal_trial: Simulator) -> Simulator:
    def for_ratio(logs: SimulatedAnalysis) -> SimulatedAnalysis:
        return logs._replace(statistic=lambda null, sign: logs.statistic(np.log(null), sign))

    def simulate(
        rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float]
    ) -> list[SimulatedAnalysis]:
        logs = {"difference": np.log(values["ratio"]), "sd": np.sqrt(np.log1p(values["cv"] ** 2))}
        return list(map(for_ratio, normal_trial(rng, logs, trial, fractions)))

    return simulate
