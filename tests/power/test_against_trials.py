"""Power formulas against trials that are simulated and tested with no help from it.

These are the formulas for two parallel groups. Any other procedure is tested in a file of its own.
"""

import numpy as np
import pytest
from scipy import stats

from assurance.engine.supplements.simulation import simulate
from assurance.procedures import PROCEDURES
from tests.studies import focus, row, study

# Parameters and a size at which the approximations should hold, with a null and equivalence bounds.
CASES = {
    "proportions-difference": ({"p1": 0.47, "p2": 0.43}, {"n1": 1511, "n2": 1207}, -0.01, [-0.05, 0.09]),
    "proportions-odds-ratio": ({"p1": 0.44, "p2": 0.4}, {"n1": 1511, "n2": 1207}, 0.96, [0.8, 1.45]),
    "proportions-risk-ratio": ({"p1": 0.33, "p2": 0.3}, {"n1": 2511, "n2": 2207}, 0.98, [0.85, 1.23]),
    "cluster-proportions": (
        {"p1": 0.47, "p2": 0.43, "icc": 0.05, "m1": 12, "m2": 9},
        {"k1": 190},
        -0.01,
        [-0.05, 0.09],
    ),
    "means-equal-variance": ({"difference": 1, "sd": 2}, {"n1": 7, "n2": 11}, -1, [-2, 3]),
    "means-unequal-variance": ({"difference": 1, "sd1": 4, "sd2": 2}, {"n1": 60, "n2": 40}, -0.4, [-2, 2.5]),
    "cluster-means": ({"difference": 0.2, "sd": 1, "icc": 0.1, "m1": 30, "cv": 0.4}, {"k1": 25}, -0.05, [-0.3, 0.45]),
    "survival-logrank": (
        {"hazard_ratio": 1.15, "median2": 10, "accrual": 12, "follow_up": 8},
        {"n1": 450},
        0.95,
        [0.8, 1.4],
    ),
    "rates-ratio": ({"rate1": 1.3, "rate2": 1.1, "exposure": 2, "dispersion": 0.5}, {"n1": 250}, 0.96, [0.8, 1.45]),
}
APPROXIMATION = 0.006
"""What a large-sample formula may be off by at these sizes, beside the simulation's own error."""


def agrees(data, trials, allowance):
    model, found = focus(data).model, row(data)
    low, high = simulate(model, trials).interval(0.9999)
    assert 0.2 < found["power"] < 0.9
    assert low - allowance <= found["power"] <= high + allowance


@pytest.mark.parametrize("alternative", ["greater", "two-sided", "equivalence"])
@pytest.mark.parametrize(
    ("procedure", "test"),
    [(key, test.key) for key in CASES for test in PROCEDURES[key].tests if not test.only_against_no_effect],
)
def test_power_is_the_share_of_trials_that_reject(procedure, test, alternative):
    parameters, size, null, bounds = CASES[procedure]
    hypothesis = {"bounds": bounds} if alternative == "equivalence" else {"null": null}
    data = study(procedure, test, parameters, size, alternative=alternative, **hypothesis)
    exact = PROCEDURES[procedure].tests_by_key[test].exact_formula
    by_subject = procedure in ("survival-logrank", "rates-ratio", "cluster-proportions")
    agrees(data, 12_000 if by_subject else 25_000, 0 if exact else APPROXIMATION)


@pytest.mark.parametrize("events", [{"event_probability": 0.4}, {}])
def test_logrank_by_event_probability_and_by_events(events):
    data = study(
        "survival-logrank", "logrank", {"hazard_ratio": 0.78, **events}, 400 if events else 160, alternative="less"
    )
    agrees(data, 12_000, APPROXIMATION)


def test_poisson_rates():
    agrees(
        study("rates-ratio", "wald", {"rate_ratio": 0.8, "rate2": 2}, 120, alternative="less"), 20_000, APPROXIMATION
    )


def within_chance(data, rejected, allowance):
    share = rejected.mean()
    assert abs(row(data)["power"] - share) < 3.9 * np.sqrt(share * (1 - share) / rejected.size) + allowance


@pytest.mark.parametrize("pooled", [True, False])
def test_t_tests_on_each_subjects_outcome(pooled):
    rng, sd2 = np.random.default_rng(1), 4 if pooled else 2
    first, second = rng.normal(2, 4, (40_000, 30)), rng.normal(0, sd2, (40_000, 20))
    rejected = stats.ttest_ind(first, second, axis=1, equal_var=pooled, alternative="greater").pvalue < 0.025
    procedure, test, spread = (
        ("means-equal-variance", "t", {"sd": 4})
        if pooled
        else ("means-unequal-variance", "welch", {"sd1": 4, "sd2": 2})
    )
    within_chance(
        study(procedure, test, {"difference": 2, **spread}, {"n1": 30, "n2": 20}), rejected, 0.002 * (not pooled)
    )


def test_cluster_means_on_each_subjects_outcome():
    rng, icc = np.random.default_rng(2), 0.1
    shape = (2, 15_000, 8, 12)
    outcomes = rng.normal(0, np.sqrt(icc), (*shape[:3], 1)) + rng.normal(0, np.sqrt(1 - icc), shape)
    cluster_means = outcomes.mean(axis=3)
    rejected = stats.ttest_ind(cluster_means[0] + 0.5, cluster_means[1], axis=1, alternative="greater").pvalue < 0.025
    within_chance(study("cluster-means", "t", {"difference": 0.5, "sd": 1, "icc": icc, "m1": 12}, 8), rejected, 0)
