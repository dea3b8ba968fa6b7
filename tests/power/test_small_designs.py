"""Formulas at designs so small and unequal that a slip in a degree of freedom shows, as it cannot by simulation."""

import numpy as np
import pytest
from scipy import stats

from tests.studies import row, study


def t_power(ncp, df):
    return stats.nct.sf(stats.t.isf(0.025, df), df, ncp)


def precision(subjects, icc):
    """Of the mean of a cluster with unit variance, from its covariance matrix."""
    return np.linalg.inv(icc + (1 - icc) * np.eye(subjects)).sum()


def test_welch_has_the_degrees_of_freedom_of_samples_with_the_true_sds():
    test = stats.ttest_ind_from_stats(4, 3, 5, 0, 1, 9, equal_var=False, alternative="greater")
    first, second = (stats.zscore(np.arange(n), ddof=1) * sd for n, sd in ((5, 3), (9, 1)))
    df = stats.ttest_ind(first, second, equal_var=False).df
    found = row(study("means-unequal-variance", "welch", {"difference": 4, "sd1": 3, "sd2": 1}, {"n1": 5, "n2": 9}))
    assert found["power"] == pytest.approx(t_power(test.statistic, df), abs=1e-8)


def test_cluster_means_are_weighted_by_their_precision():
    parameters = {"difference": 1.5, "sd": 1.2, "icc": 0.3, "m1": 4, "m2": 7}
    se = 1.2 * np.sqrt(1 / (3 * precision(4, 0.3)) + 1 / (5 * precision(7, 0.3)))
    found = row(study("cluster-means", "t", parameters, {"k1": 3, "k2": 5}))
    assert found["power"] == pytest.approx(t_power(1.5 / se, 6), abs=1e-8)


def test_unequal_clusters_lose_what_two_sizes_with_that_cv_would():
    # The allowance is of second order in the CV, so it is close for sizes of 16 and 24, whose CV is 0.2.
    parameters = {"difference": 0.4, "sd": 1, "icc": 0.05, "m1": 20}
    equal, unequal = (row(study("cluster-means", "t", parameters | {"cv": cv}, 8))["power"] for cv in (0, 0.2))
    expected = t_power(0.4 / np.sqrt(2 / (4 * (precision(16, 0.05) + precision(24, 0.05)))), 14)
    assert equal - unequal == pytest.approx(equal - expected, rel=0.03)


def test_cluster_proportions_have_the_variance_of_a_beta_binomial():
    shapes = 1 / 0.2 - 1
    groups = ((0.6, 4, 9), (0.3, 7, 15))
    variance = sum(stats.betabinom.var(m, p * shapes, (1 - p) * shapes) / m**2 / k for p, m, k in groups)
    parameters = {"p1": 0.6, "p2": 0.3, "icc": 0.2, "m1": 4, "m2": 7}
    found = row(study("cluster-proportions", "z-unpooled", parameters, {"k1": 9, "k2": 15}))
    assert found["power"] == pytest.approx(stats.norm.sf(stats.norm.isf(0.025), 0.3 / variance**0.5))


def test_rates_have_the_variance_of_a_negative_binomial():
    counts = [(stats.nbinom(1 / 0.4, 1 / (1 + 0.4 * 1.5 * rate)), n) for rate, n in ((2, 20), (0.9, 55))]
    variance = sum(count.var() / count.mean() ** 2 / n for count, n in counts)
    parameters = {"rate1": 2, "rate2": 0.9, "exposure": 1.5, "dispersion": 0.4}
    found = row(study("rates-ratio", "wald", parameters, {"n1": 20, "n2": 55}, null=1.2))
    assert found["power"] == pytest.approx(stats.norm.sf(stats.norm.isf(0.025), np.log(2 / 0.9 / 1.2) / variance**0.5))
