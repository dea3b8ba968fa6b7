"""Simulate trials with a normal outcome in two groups."""

from collections.abc import Sequence

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.trial import Trial
from assurance.simulators.accumulation import Sample, running_samples, sizes_at


def normal_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float], *, analysis: str
) -> list[SimulatedAnalysis]:
    """Simulate two normal samples, and apply the test that `analysis` names: "pooled", "welch" or "known" (SDs)."""
    sd1, sd2 = (values[name if name in values else "sd"] for name in ("sd1", "sd2"))

    def analyse(first: Sample, second: Sample) -> SimulatedAnalysis:
        df: Numbers = None
        v1, v2 = (sd1**2, sd2**2) if analysis == "known" else (first.variance, second.variance)
        if analysis == "pooled":
            df = first.n + second.n - 2
            v1 = v2 = (first.squares + second.squares) / df
        variance = v1 / first.n + v2 / second.n
        if analysis == "welch":
            share = v1 / first.n / variance
            df = 1 / (share**2 / (first.n - 1) + (1 - share) ** 2 / (second.n - 1))
        return SimulatedAnalysis(lambda null, _: (first.mean - second.mean - null) / np.sqrt(variance), df)

    treated = running_samples(rng, values["difference"], sd1, sizes_at(trial.n1, fractions), trial.scores(0))
    control = running_samples(rng, 0.0, sd2, sizes_at(trial.n2, fractions), trial.scores(1))
    return list(map(analyse, treated, control))
