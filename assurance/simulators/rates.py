"""Simulate trials that count each subject's events."""

from collections.abc import Sequence

import numpy as np

from assurance.basics.arrays import Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.trial import Trial
from assurance.simulators.accumulation import sizes_at


def count_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float]
) -> list[SimulatedAnalysis]:
    """Simulate counts, and apply the Wald test to the log rate ratio.

    Unless the counts are Poisson, the dispersion is estimated by the method of moments.
    """
    shape = 1 / np.maximum(values["dispersion"], 1e-12)[:, None]

    def draw(n: int, rate: Numbers) -> list[Numbers]:
        frailty = rng.gamma(shape, 1 / shape, (len(rate), n))
        counts = rng.poisson(np.minimum((rate * values["exposure"])[:, None] * frailty, 1e15))
        return [counts[:, :seen] for seen in sizes_at(n, fractions)]

    def analyse(*groups: Numbers) -> SimulatedAnalysis:
        means, excess, scale = [], 0.0, 0.0
        for counts in groups:
            means.append(counts.mean(axis=1))
            excess += (counts.shape[1] - 1) * (counts.var(axis=1, ddof=1) - means[-1])
            scale += (counts.shape[1] - 1) * means[-1] ** 2
        with np.errstate(all="ignore"):
            dispersion = np.maximum(excess / scale, 0) * (values["dispersion"] > 0)
            variance = sum((1 / mean + dispersion) / x.shape[1] for mean, x in zip(means, groups, strict=True))
        return SimulatedAnalysis(lambda null, _: np.log(means[0] / means[1] / null) / np.sqrt(variance))

    return list(map(analyse, draw(trial.n1, values["rate1"]), draw(trial.n2, values["rate2"])))
