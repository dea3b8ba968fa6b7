"""Each strategy's shortcut against the full closed test, and the family-wise error that it keeps."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from assurance.decisions import multiplicity
from tests.studies import means, row

ALPHA = 0.025


def subsets(count):
    return [set(one) for size in range(1, count + 1) for one in combinations(range(count), size)]


def closure(p, rejects_intersection):
    kept = [one for one in subsets(len(p)) if not rejects_intersection(one)]
    return [not any(h in one for one in kept) for h in range(len(p))]


def weights_within(one, weights, transitions):
    """A hypothesis's weight is the chance that a walk along the arrows first enters the set at it."""
    inside, outside = sorted(one), sorted(set(range(len(weights))) - one)
    visits = np.linalg.solve((np.eye(len(outside)) - transitions[np.ix_(outside, outside)]).T, weights[outside])
    return dict(zip(inside, weights[inside] + visits @ transitions[np.ix_(outside, inside)], strict=True))


@pytest.mark.parametrize("seed", range(12))
def test_a_graph_rejects_what_its_closed_test_does(seed):
    rng, count = np.random.default_rng(seed), 2 + seed % 4
    weights = rng.dirichlet(np.ones(count)) * (rng.random(count) < 0.8)
    transitions = rng.random((count, count)) * (rng.random((count, count)) < 0.7) * (1 - np.eye(count))
    transitions /= np.maximum(transitions.sum(axis=1, keepdims=True), 1e-9) * 1.01
    within = {frozenset(one): weights_within(one, weights, transitions) for one in subsets(count)}
    p_values = rng.random((count, 200)) ** 2 * 2 * ALPHA
    found = multiplicity.graph(list(ALPHA * weights), transitions.tolist()).rejections(p_values)
    for p, rejected in zip(p_values.T, found.T, strict=True):
        assert list(rejected) == closure(
            p, lambda one, p=p: any(p[h] <= ALPHA * w for h, w in within[frozenset(one)].items())
        )


def holm(count):
    return multiplicity.graph([ALPHA / count] * count, multiplicity.holm_transitions([1 / count] * count))


def by_ranks(p, one):
    return any(x <= ALPHA / (len(one) - rank) for rank, x in enumerate(sorted(p[h] for h in one)))


@pytest.mark.parametrize(
    ("strategy", "rejects_intersection"),
    [
        (holm(4), lambda p, one: min(p[h] for h in one) <= ALPHA / len(one)),
        (multiplicity.hochberg(ALPHA, 4), by_ranks),
        (multiplicity.graph([ALPHA, 0, 0, 0], np.eye(4, k=1).tolist()), lambda p, one: p[min(one)] <= ALPHA),
        (
            multiplicity.dunnett(ALPHA, 4, 0.5, steps_down=True),
            lambda p, one: min(p[h] for h in one) <= multiplicity.dunnett_level(ALPHA, len(one), 0.5),
        ),
    ],
)
def test_named_methods_with_p_values_on_their_levels_and_just_above(strategy, rejects_intersection):
    levels = [0, ALPHA / 4, 0.007, ALPHA / 3, ALPHA / 2, ALPHA, ALPHA * (1 + 1e-9)]
    p_values = np.array(list(product(levels, repeat=4))).T
    for p, rejected in zip(p_values.T, strategy.rejections(p_values).T, strict=True):
        assert list(rejected) == closure(p, lambda one, p=p: rejects_intersection(p, one))


@pytest.mark.parametrize(("count", "bound"), [(2, 1.92), (3, 2.06), (5, 2.23), (9, 2.42)])
def test_dunnetts_table(count, bound):
    """The bounds are for a one-sided 5% with infinite degrees of freedom (Dunnett 1955, Table 1a)."""
    assert stats.norm.isf(multiplicity.dunnett_level(0.05, count, 0.5)) == pytest.approx(bound, abs=0.005)


@pytest.mark.parametrize("correlation", [0.01, 0.36, 0.99])
def test_dunnetts_level_spends_alpha(correlation):
    bound = stats.norm.isf(multiplicity.dunnett_level(ALPHA, 2, correlation))
    below = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf([bound, bound])
    assert 1 - below == pytest.approx(ALPHA, abs=2e-5)


SUCCESSIVE = {
    "weights": [0.5, 0.5, 0, 0],
    "transitions": [[0, 0.5, 0.5, 0], [0.5, 0, 0, 0.5], [0, 1, 0, 0], [1, 0, 0, 0]],
}


@pytest.mark.parametrize(
    "method", ["bonferroni", "holm", "hochberg", "sequence", "graph", "dunnett", "dunnett-step-down"]
)
def test_the_family_wise_error_under_every_pattern_of_true_nulls(method):
    errors = []
    for true_nulls in subsets(4):
        first, *others = (0.0 if h in true_nulls else 10.0 for h in range(4))
        keys = {
            "arms": [{"name": f"Dose {at}", "prior": effect} for at, effect in enumerate(others)],
            "method": method,
            "needs": [[h + 1] for h in true_nulls],
        }
        errors.append(row(means(first, comparisons=keys | (SUCCESSIVE if method == "graph" else {})))["power"])
    assert max(errors) < ALPHA + 3e-4
    assert max(errors) > (0.02 if method == "bonferroni" else ALPHA - 3e-4)
