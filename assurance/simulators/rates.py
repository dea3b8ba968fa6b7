"""Simulate trials that count each subject's events."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.subject_model import SubjectModel
from assurance.design.trial import Trial
from assurance.simulators.accumulation import sizes_at

_TABULATED = 256


def _chance_of_at_most(count: Numbers, mean: Numbers, dispersion: Numbers) -> Numbers:
    return special.betainc(1 / dispersion, count + 1, 1 / (1 + dispersion * mean))


def _distribution(values: Values, group: int) -> tuple[Numbers, Numbers]:
    """Return a group's mean count, and its dispersion, which is just above 0 for Poisson counts."""
    mean = np.clip(values[f"rate{group + 1}"] * values["exposure"], 1e-300, 1e12)
    return mean, np.maximum(values["dispersion"], 1e-7 / np.maximum(mean, 1))


def counts_at(values: Values, group: int, scores: Array) -> Array:
    """Return the negative binomial quantiles at normal scores, which have a row for each trial."""
    mean, dispersion = (np.broadcast_to(x, len(scores))[:, None] for x in _distribution(values, group))
    chances, counts = np.minimum(special.ndtr(scores), 1 - 1e-10), np.zeros(scores.shape)
    log_mass = -np.log1p(dispersion * mean) / dispersion
    below = np.exp(log_mass)
    for count in range(_TABULATED):
        beyond = chances > below
        counts += beyond
        if np.count_nonzero(beyond) * 200 <= beyond.size:
            break
        log_mass = log_mass + np.log(mean * (1 + dispersion * count) / ((1 + dispersion * mean) * (count + 1)))
        below = below + np.exp(log_mass)
    # The counts that are still rising are found by bisection.
    mean, dispersion, chances = (np.broadcast_to(x, scores.shape)[beyond] for x in (mean, dispersion, chances))
    low, high = counts[beyond] - 1, np.ceil(np.minimum(30 * (1 + mean * (1 + dispersion)), 1e15))
    while np.any(high - low > 1):
        middle = np.ceil((low + high) / 2)
        is_enough = _chance_of_at_most(middle, mean, dispersion) >= chances
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    counts[beyond] = high
    return counts


def _cost(values: Values, group: int) -> float:
    mean, dispersion = _distribution(values, group)
    return float(
        1 + min(mean * (1 + dispersion), 100) / 5 + 100 * (1 - _chance_of_at_most(_TABULATED, mean, dispersion))
    )


COUNT_SUBJECTS = SubjectModel(
    "a subject's count", lambda values, group, scores: [counts_at(values, group, scores[None])[0]], cost=_cost
)


def count_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float]
) -> list[SimulatedAnalysis]:
    """Simulate counts, and apply the Wald test to the log rate ratio.

    Unless the counts are Poisson, the dispersion is estimated by the method of moments.
    """
    shape = 1 / np.maximum(values["dispersion"], 1e-12)[:, None]

    def draw(group: int, n: int, rate: Numbers) -> list[Numbers]:
        if trial.subjects:
            counts: Numbers = counts_at(values, group, trial.scores(group))
        else:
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

    return list(map(analyse, draw(0, trial.n1, values["rate1"]), draw(1, trial.n2, values["rate2"])))
