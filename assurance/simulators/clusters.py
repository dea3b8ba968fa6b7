"""Cluster-randomised trials, drawn cluster by cluster. Arrays have a row per trial and a column per cluster."""

import numpy as np

from assurance.basics.arrays import Mask, Numbers, Values
from assurance.design.hypothesis import Trial
from assurance.simulators.decision import succeeds
from assurance.simulators.proportions import Formula, Table


def _sizes(rng: np.random.Generator, mean: Numbers, clusters: int, cv: Numbers = 0.0) -> Numbers:
    """Whole cluster sizes: gamma with the given mean and CV, rounded up or down at random to keep the mean."""
    shape = 1 / np.maximum(cv, 1e-6) ** 2
    sizes = rng.gamma(shape, np.minimum(mean, 1e12) / shape, (len(mean), clusters))
    return np.maximum(1, np.floor(sizes + rng.random(sizes.shape))).astype(np.int64)


def binary_trial(rng: np.random.Generator, values: Values, trial: Trial, *, formula: Formula) -> Mask:
    """Beta-binomial clusters, tested by Donner and Klar's adjusted z with the analysis-of-variance ICC."""
    concentration = 1 / np.maximum(values["icc"], 1e-12)[:, None] - 1
    groups, between, within, subjects, heaviness = [], 0.0, 0.0, 0.0, 0.0
    for clusters, p, m in ((trial.n1, values["p1"], values["m1"]), (trial.n2, values["p2"], values["m2"])):
        sizes = _sizes(rng, m[:, None], clusters)
        risks = rng.beta(p[:, None] * concentration, (1 - p[:, None]) * concentration, sizes.shape)
        shares = rng.binomial(sizes, risks) / sizes
        n = sizes.sum(axis=1)
        overall, typical = (sizes * shares).sum(axis=1) / n, (sizes * (sizes / n[:, None])).sum(axis=1)
        between += (sizes * (shares - overall[:, None]) ** 2).sum(axis=1)
        within += (sizes * shares * (1 - shares)).sum(axis=1)
        subjects, heaviness = subjects + n, heaviness + typical
        groups.append((overall, n, typical))
    total = trial.n1 + trial.n2
    with np.errstate(all="ignore"):
        between, within = between / (total - 2), within / (subjects - total)
        icc = (between - within) / (between + ((subjects - heaviness) / (total - 2) - 1) * within)
    icc = np.clip(np.nan_to_num(icc), 0, 1)
    table = Table(*(x for overall, n, typical in groups for x in (overall, n / (1 + (typical - 1) * icc))))

    def statistic(null: float, _: int) -> Numbers:
        distance, variance = formula(table, null)
        return distance / np.sqrt(variance)

    return succeeds(statistic, trial.hypothesis)


def normal_trial(rng: np.random.Generator, values: Values, trial: Trial) -> Mask:
    """A t-test on the cluster means, each weighted by its precision at the true ICC."""
    sd, icc, cv = (values[name][:, None] for name in ("sd", "icc", "cv"))
    means, squares, variance = [], 0.0, 0.0
    for clusters, centre, m in ((trial.n1, values["difference"][:, None], values["m1"]), (trial.n2, 0, values["m2"])):
        sizes = _sizes(rng, m[:, None], clusters, cv)
        spread = np.sqrt(icc + (1 - icc) / sizes)
        observed, weights = rng.normal(centre, sd * spread), spread**-2
        means.append((weights * observed).sum(axis=1) / weights.sum(axis=1))
        squares += (weights * (observed - means[-1][:, None]) ** 2).sum(axis=1)
        variance += 1 / weights.sum(axis=1)
    df = trial.n1 + trial.n2 - 2
    se = np.sqrt(squares / df * variance)
    return succeeds(lambda null, _: (means[0] - means[1] - null) / se, trial.hypothesis, df)
