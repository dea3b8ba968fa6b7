"""Simulate cluster-randomised trials, cluster by cluster. Arrays have a row per trial and a column per cluster."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from assurance.basics.arrays import Array, Numbers, Values
from assurance.design.statistic import SimulatedAnalysis
from assurance.design.subject_model import SubjectModel
from assurance.design.subjects import Subjects
from assurance.design.trial import Trial
from assurance.simulators.accumulation import responds, sizes_at
from assurance.simulators.proportions import Formula, Table


def _sizes(rng: np.random.Generator, mean: Numbers, clusters: int, cv: Numbers = 0.0) -> Numbers:
    """Draw cluster sizes from a gamma with the given mean and CV, rounding up or down at random to keep the mean."""
    shape = 1 / np.maximum(cv, 1e-6) ** 2
    sizes = rng.gamma(shape, np.minimum(mean, 1e12) / shape, (len(mean), clusters))
    return _rounded(sizes, rng.random(sizes.shape))


def _rounded(sizes: Array, uniform: Array) -> Numbers:
    return np.maximum(1, np.floor(sizes + uniform)).astype(np.int64)


def _shared_sizes(values: Values, group: int, uniforms: Array) -> Numbers:
    """Return the gamma quantiles as cluster sizes, so that endpoints with the same mean and CV have the same ones."""
    sizes = np.minimum(values[f"m{group + 1}"], 1e12)[:, None]
    if np.any(values.get("cv", 0)):
        shape = 1 / np.maximum(values["cv"], 1e-3)[:, None] ** 2
        sizes = sizes * special.gammaincinv(shape, uniforms[1]) / shape
    return _rounded(sizes, uniforms[0])


def _risks(p: Numbers, icc: Numbers, scores: Array) -> Array:
    """Return the clusters' true proportions, which are beta quantiles. With hardly any ICC they are normal."""
    p, icc, scores = np.broadcast_arrays(p, icc, scores)
    risks, is_beta = np.clip(p + scores * np.sqrt(icc * p * (1 - p)), 0, 1), icc > 1e-6
    p, concentration = p[is_beta], 1 / icc[is_beta] - 1
    risks[is_beta] = special.betaincinv(p * concentration, (1 - p) * concentration, special.ndtr(scores[is_beta]))
    return np.asarray(risks)


def _binary_outcomes(values: Values, group: int, scores: Array) -> list[Numbers]:
    p = values[f"p{group + 1}"]
    return [_risks(p, values["icc"], scores), 1.0 * responds(scores, p)]


NORMAL_CLUSTERS = SubjectModel(
    "a normal outcome's value, both between clusters and within them",
    lambda _, __, scores: [scores, scores],
    uniforms=2,
    cluster_sizes=_shared_sizes,
    cost=lambda values, group: values[f"m{group + 1}"] + 10 * bool(values["cv"]),
)
BINARY_CLUSTERS = SubjectModel(
    "a binary outcome's 0 or 1, and of the clusters' true proportions",
    _binary_outcomes,
    uniforms=1,
    cluster_sizes=_shared_sizes,
    cost=lambda values, group: values[f"m{group + 1}"] + 20,
)


Group = tuple[Numbers, Numbers]
"""A group is a pair of arrays: its clusters' observed means, and their sizes or weights."""


def _as_seen(group: Group, fractions: Sequence[float]) -> list[Group]:
    means, weights = group
    return [(means[:, :seen], weights[:, :seen]) for seen in sizes_at(means.shape[1], fractions)]


def binary_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float], *, formula: Formula
) -> list[SimulatedAnalysis]:
    """Simulate beta-binomial clusters, and apply Donner and Klar's adjusted z with the analysis-of-variance ICC."""
    concentration = 1 / np.maximum(values["icc"], 1e-12)[:, None] - 1

    def draw(clusters: int, p: Numbers, m: Numbers) -> list[Group]:
        sizes = _sizes(rng, m[:, None], clusters)
        risks = rng.beta(p[:, None] * concentration, (1 - p[:, None]) * concentration, sizes.shape)
        return _as_seen((rng.binomial(sizes, risks) / sizes, sizes), fractions)

    def shared(clusters: Subjects, p: Numbers) -> list[Group]:
        members = clusters.members
        assert members
        bars = -special.ndtri(_risks(p[:, None], values["icc"][:, None], clusters.scores))
        responders = members.totals(members.scores > members.spread(bars))
        return _as_seen((responders / members.sizes, members.sizes), fractions)

    if trial.subjects:
        treated, control = map(shared, trial.subjects, (values["p1"], values["p2"]))
    else:
        treated, control = draw(trial.n1, values["p1"], values["m1"]), draw(trial.n2, values["p2"], values["m2"])
    return [_adjusted_z(groups, formula) for groups in zip(treated, control, strict=True)]


def _adjusted_z(groups: Sequence[Group], formula: Formula) -> SimulatedAnalysis:
    summaries, between, within, subjects, heaviness = [], 0.0, 0.0, 0.0, 0.0
    for shares, sizes in groups:
        n = sizes.sum(axis=1)
        overall, typical = (sizes * shares).sum(axis=1) / n, (sizes * (sizes / n[:, None])).sum(axis=1)
        between += (sizes * (shares - overall[:, None]) ** 2).sum(axis=1)
        within += (sizes * shares * (1 - shares)).sum(axis=1)
        subjects, heaviness = subjects + n, heaviness + typical
        summaries.append((overall, n, typical))
    clusters = sum(shares.shape[1] for shares, _ in groups)
    with np.errstate(all="ignore"):
        between, within = between / (clusters - 2), within / (subjects - clusters)
        icc = (between - within) / (between + ((subjects - heaviness) / (clusters - 2) - 1) * within)
    icc = np.clip(np.nan_to_num(icc), 0, 1)
    table = Table(*(x for overall, n, typical in summaries for x in (overall, n / (1 + (typical - 1) * icc))))

    def statistic(null: float, _: int) -> Numbers:
        distance, variance = formula(table, null)
        return distance / np.sqrt(variance)

    return SimulatedAnalysis(statistic)


def normal_trial(
    rng: np.random.Generator, values: Values, trial: Trial, fractions: Sequence[float]
) -> list[SimulatedAnalysis]:
    """Simulate normal cluster means, and apply a t-test that weights each by its precision at the true ICC."""
    sd, icc, cv = (values[name][:, None] for name in ("sd", "icc", "cv"))

    def draw(clusters: int, centre: Numbers, m: Numbers) -> list[Group]:
        spread = np.sqrt(icc + (1 - icc) / _sizes(rng, m[:, None], clusters, cv))
        return _as_seen((rng.normal(centre, sd * spread), spread**-2), fractions)

    def shared(clusters: Subjects, centre: Numbers) -> list[Group]:
        members = clusters.members
        assert members
        errors = np.sqrt(icc) * clusters.scores + np.sqrt(1 - icc) * members.totals(members.scores) / members.sizes
        return _as_seen((centre + sd * errors, 1 / (icc + (1 - icc) / members.sizes)), fractions)

    if trial.subjects:
        return list(map(_weighted_t, *map(shared, trial.subjects, (values["difference"][:, None], 0))))
    treated = draw(trial.n1, values["difference"][:, None], values["m1"])
    return list(map(_weighted_t, treated, draw(trial.n2, 0, values["m2"])))


def _weighted_t(*groups: Group) -> SimulatedAnalysis:
    means, squares, variance = [], 0.0, 0.0
    for observed, weights in groups:
        means.append((weights * observed).sum(axis=1) / weights.sum(axis=1))
        squares += (weights * (observed - means[-1][:, None]) ** 2).sum(axis=1)
        variance += 1 / weights.sum(axis=1)
    df = sum(observed.shape[1] for observed, _ in groups) - 2
    se = np.sqrt(squares / df * variance)
    return SimulatedAnalysis(lambda null, _: (means[0] - means[1] - null) / se, df)
