"""Simulates trials by drawing their summary statistics, so that a large trial takes no longer than a small one.

A group's total has its exact distribution or one close to it, and the spread within the group has the right mean and
variance. That is enough to say whether a formula is off by 0.015. Each parameter is a column with one value for each
draw from the prior, and the trials form an array of the given `shape`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import special

from assurance.basics.arrays import Numbers, Values
from assurance.design.accuracy_reference import QuickTrials
from assurance.design.statistic import SimulatedAnalysis, Simulator
from assurance.design.trial import Trial
from assurance.simulators.proportions import Formula, Table

Shape = tuple[int, int]
_SIZE_EDGES = np.linspace(-4.5, 3.5, 25)


def in_full(
    rng: np.random.Generator, values: Values, trial: Trial, shape: Shape, *, simulate: Simulator
) -> SimulatedAnalysis:
    """Simulate the trials with the test's own simulator, for a test whose simulator is already quick."""
    (final,) = looks_in_full(rng, values, trial, [1.0], shape, simulate=simulate)
    return final


def looks_in_full(
    rng: np.random.Generator,
    values: Values,
    trial: Trial,
    fractions: Sequence[float],
    shape: Shape,
    *,
    simulate: Simulator,
) -> list[SimulatedAnalysis]:
    """Simulate the trials with the test's own simulator, and analyse them at each information fraction."""
    flat = {name: np.broadcast_to(x, shape).ravel() for name, x in values.items()}
    return [_rearranged(look, lambda x: x.reshape(shape)) for look in simulate(rng, flat, trial, fractions)]


def joined_looks(
    rng: np.random.Generator,
    values: Values,
    trial: Trial,
    fractions: Sequence[float],
    shape: Shape,
    *,
    trials: QuickTrials,
) -> list[SimulatedAnalysis]:
    """Draw each look by itself at its own size, and pair the draws by rank as a Brownian motion would.

    Each look then has the right distribution, and looks at sizes s and t have a correlation of about √(s/t).
    """
    looks = [replace(trial, sizes=trial.sizes_at(fraction)) for fraction in fractions]
    paths = brownian_scores(rng, np.reshape([float(sum(look.sizes)) for look in looks], (-1, 1, 1)), shape)

    def in_order_of(path: Numbers, look: Trial) -> SimulatedAnalysis:
        drawn = trials(rng, values, look, shape)
        found = drawn.statistic(trial.hypothesis.nulls[0], 0)
        # A trial has no statistic when a group has no events, which is mostly the group that expects fewer.
        found = np.where(np.isnan(found), np.copysign(np.inf, np.nansum(found, axis=1, keepdims=True)), found)
        order = np.empty(shape, dtype=int)
        np.put_along_axis(order, np.argsort(path, axis=1), np.argsort(found, axis=1), axis=1)
        return _rearranged(drawn, lambda x: np.take_along_axis(x, order, axis=1))

    return list(map(in_order_of, paths, looks))


def brownian_scores(rng: np.random.Generator, information: Numbers, shape: Shape) -> Numbers:
    """Draw standard normal scores for analyses at this information, which has the analyses along its first axis."""
    information = np.maximum.accumulate(information)
    steps = np.sqrt(np.diff(information, axis=0, prepend=0)) * rng.standard_normal((len(information), *shape))
    return np.cumsum(steps, axis=0) / np.sqrt(information)


def _rearranged(analysis: SimulatedAnalysis, arrange: Callable[[Numbers], Numbers]) -> SimulatedAnalysis:
    df, reached = (arrange(x) if np.ndim(x) else x for x in (analysis.df, analysis.reached))
    return SimulatedAnalysis(cache(lambda null, sign: arrange(analysis.statistic(null, sign))), df, reached)


def _gamma_with_mean_one(rng: np.random.Generator, variance: Numbers, shape: Shape) -> Numbers:
    """Draw from the gamma distribution that has mean 1 and this variance."""
    variance = np.maximum(variance, 1e-12)
    return rng.standard_gamma(1 / variance, shape) * variance


def _relative_spread(
    rng: np.random.Generator, units: int, dispersion: Numbers, total: Numbers, scale: Numbers
) -> Numbers:
    """Draw the sample variance of overdispersed counts, divided by its expectation, given the counts' total.

    The moments are those of the Dirichlet-multinomial distribution.
    """
    heavy = dispersion / units
    variance = 2 * (1 + dispersion) / (units - 1) / ((1 + 2 * heavy) * (1 + 3 * heavy))
    variance = scale * variance * (1 - 1 / np.maximum(total, 1))
    # The spread is as skewed as χ² for Poisson counts, and more so with a heavier tail.
    # The constant was fitted to trials that were simulated in full.
    floor = 0.7 * dispersion / (0.5 + dispersion) / (1 + 3 * heavy)
    return floor + (1 - floor) * _gamma_with_mean_one(rng, variance / (1 - floor) ** 2, total.shape)


def counts(rng: np.random.Generator, values: Values, trial: Trial, shape: Shape) -> SimulatedAnalysis:
    """Simulate the Wald test of the log rate ratio, with the dispersion estimated by moments."""
    dispersion, means, excess, scale = values["dispersion"], [], 0.0, 0.0
    for n, rate in ((trial.n1, values["rate1"]), (trial.n2, values["rate2"])):
        frailty = _gamma_with_mean_one(rng, dispersion / n, shape)
        total = rng.poisson(np.minimum(n * rate * values["exposure"] * frailty, 1e15))
        mean = total / n
        expected = mean + dispersion * mean * (total - 1) / (n + dispersion)
        excess += (n - 1) * (expected * _relative_spread(rng, n, dispersion, total, 1.0) - mean)
        scale += (n - 1) * mean**2
        means.append(mean)
    with np.errstate(all="ignore"):
        estimate = np.maximum(excess / scale, 0) * (dispersion > 0)
        variance = (1 / means[0] + estimate) / trial.n1 + (1 / means[1] + estimate) / trial.n2
    return SimulatedAnalysis(lambda null, _: np.log(means[0] / means[1] / null) / np.sqrt(variance))


def _binary_group(
    rng: np.random.Generator, k: int, m: Numbers, p: Numbers, icc: Numbers, shape: Shape
) -> tuple[Numbers, Numbers, Numbers]:
    """Draw one group's observed proportion, its number of subjects, and its sum of squares between clusters."""
    n = (k * np.floor(m)).astype(np.int64) + rng.binomial(k, m % 1, shape)
    concentration = np.maximum((k * m - 1) / np.maximum((_size_seen_by_a_subject(m) - 1) * icc, 1e-6) - 1, 1e-6)
    successes = rng.binomial(n, rng.beta(p * concentration, (1 - p) * concentration, shape))
    share, rarer = successes / n, np.minimum(successes, n - successes)
    observed, true = share * (1 - share), np.maximum(p * (1 - p), 1e-100)
    # Clusters differ more when the total is high, and more than a binomial's variance alone would say.
    tilt = observed ** (2 / (1 + icc)) * (1 - 1 / np.maximum(rarer, 1))
    clustering = true * (m - 1) * icc * tilt / np.maximum(tilt.mean(axis=1, keepdims=True), 1e-300)
    dispersion = icc * (1 / true - 4) / (1 + icc) ** 2
    spread = _relative_spread(rng, k, dispersion, rarer, (1 - 1 / m) * (1 - icc) / (1 + 2 * icc))
    return share, n, np.minimum((k - 1) * (observed + clustering) * n / (n - 1) * spread, n * observed)


def _size_seen_by_a_subject(m: Numbers) -> Numbers:
    """Return the mean size of the cluster that a subject is in, when each cluster's size is `m` rounded at random."""
    return m + m % 1 * (1 - m % 1) / m


def binary_clusters(
    rng: np.random.Generator, values: Values, trial: Trial, shape: Shape, *, formula: Formula
) -> SimulatedAnalysis:
    """Simulate the z-test of proportions that is adjusted for clustering by the analysis-of-variance ICC."""
    groups, between, within = [], 0.0, 0.0
    for k, p, given in ((trial.n1, values["p1"], values["m1"]), (trial.n2, values["p2"], values["m2"])):
        m = np.minimum(given, 1e9)
        share, n, squares = _binary_group(rng, k, m, p, values["icc"], shape)
        between, within = between + squares, within + n * share * (1 - share) - squares
        groups.append((share, n, _size_seen_by_a_subject(m)))
    df, subjects = trial.n1 + trial.n2 - 2, groups[0][1] + groups[1][1]
    with np.errstate(all="ignore"):
        between, within = between / df, within / (subjects - df - 2)
        estimate = (between - within) / (between + ((subjects - groups[0][2] - groups[1][2]) / df - 1) * within)
    estimate = np.clip(np.nan_to_num(estimate), 0, 1)
    table = Table(*(x for share, n, typical in groups for x in (share, n / (1 + (typical - 1) * estimate))))

    def statistic(null: float, _: int) -> Numbers:
        distance, variance = formula(table, null)
        return distance / np.sqrt(variance)

    return SimulatedAnalysis(statistic)


def _precision_moments(m: Numbers, icc: Numbers, cv: Numbers) -> tuple[Numbers, Numbers]:
    """Return the mean and variance of a cluster mean's precision, when sizes are gamma and rounded at random."""
    cv = np.maximum(cv, 1e-3)
    power = cv**-2
    edges = power * np.exp(_SIZE_EDGES * np.minimum(cv, 1.2))
    shares, sums = (np.diff(special.gammainc(a, edges), prepend=0, append=1) for a in (power, power + 1))
    sizes = m * sums / np.maximum(shares, 1e-300)
    whole, part = np.divmod(np.maximum(sizes, 1), 1)
    rounded = [(shares * (1 - part), whole), (shares * part, whole + 1)]
    first, second = (
        sum((share * (size / (1 + (size - 1) * icc)) ** order).sum(axis=1, keepdims=True) for share, size in rounded)
        for order in (1, 2)
    )
    return first, second - first**2


def normal_clusters(rng: np.random.Generator, values: Values, trial: Trial, shape: Shape) -> SimulatedAnalysis:
    """Simulate the t-test of cluster means that are weighted by their precision."""
    variance, df = 0.0, trial.n1 + trial.n2 - 2
    for k, m in ((trial.n1, values["m1"]), (trial.n2, values["m2"])):
        mean, spread = _precision_moments(m, values["icc"], values["cv"])
        variance += 1 / np.maximum(k * mean * _gamma_with_mean_one(rng, spread / mean**2 / k, shape), k)
    se = values["sd"] * np.sqrt(variance)
    estimate, estimated_se = (
        rng.normal(values["difference"], se),
        se * np.sqrt(_gamma_with_mean_one(rng, 2 / df, shape)),
    )
    return SimulatedAnalysis(lambda null, _: (estimate - null) / estimated_se, df)
