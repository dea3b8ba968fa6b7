"""Assurance where power has a corner within the prior: right to its stated error, and with little work."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import assurance
from assurance.basics import limits
from assurance.engine.integration.meter import Meter
from assurance.engine.integration.quantiles import tabulated
from assurance.engine.running import compute
from assurance.study.study import resolved
from tests.studies import beta, lognormal, means, normal, proportions, study

EQUIVALENCE = {"alternative": "equivalence", "bounds": [-0.1, 0.1], "alpha": 0.05}
Z = stats.norm.isf(0.05)


def holds(data, expected):
    meter = Meter()
    (found,) = compute(assurance.Study.from_dict(data), meter).rows
    assert abs(found["assurance"] - expected) <= found["error"] <= 1e-6
    assert meter.spent < 3e6


def both_reject(p1, p2, n):
    se = np.sqrt((p1 * (1 - p1) + p2 * (1 - p2)) / n)
    return special.ndtr((0.1 + p1 - p2) / se - Z) + special.ndtr((0.1 - p1 + p2) / se - Z) - 1


def gauss(low, high, count=60):
    x, weights = special.roots_legendre(count)
    return low + (high - low) * (x + 1) / 2, weights * (high - low) / 2


def test_a_corner_that_is_a_circle_within_two_priors():
    # Power is positive outside the circle (p1 - 1/2)² + (p2 - 1/2)² = r², so polar coordinates have no corner.
    n = 130
    radius, angle = np.sqrt(0.5 - n * (0.1 / Z) ** 2), np.linspace(0, 2 * np.pi, 400, endpoint=False)[:, None]
    r, weights = gauss(radius, 0.499)
    p1, p2 = 0.5 + r * np.cos(angle), 0.5 + r * np.sin(angle)
    density = stats.beta.pdf(p1, 20, 20) * stats.beta.pdf(p2, 22, 20)
    expected = 2 * np.pi * np.mean((both_reject(p1, p2, n) * density * r) @ weights)
    holds(proportions(beta(20, 20), beta(22, 20), n, "z-unpooled", **EQUIVALENCE), expected)


@pytest.mark.parametrize("sd", [0.03, 0.001])
def test_a_corner_that_runs_along_the_prior_for_the_effect(sd):
    n, expected = 110, 0
    for z, weight in zip(*special.roots_hermitenorm(40), strict=True):
        d = sd * z
        half = np.sqrt(max((0.5 - n * (0.1 / Z) ** 2) / 2 - d * d / 4, 0))
        for ends in ((max(0, -d), (1 - d) / 2 - half), ((1 - d) / 2 + half, min(1, 1 - d))):
            p2, weights = gauss(*ends)
            expected += (
                weight / np.sqrt(2 * np.pi) * (both_reject(p2 + d, p2, n) * stats.beta.pdf(p2, 20, 46)) @ weights
            )
    parameters = {"difference": normal(0, sd), "p2": beta(20, 46)}
    holds(study("proportions-difference", "z-unpooled", parameters, n, **EQUIVALENCE), expected)


def test_the_corner_where_a_threshold_takes_over_from_significance():
    def given(z):
        se = np.exp(1 + 0.3 * z) * np.sqrt(2 / 100)
        return stats.norm.pdf(z) * special.ndtr((1 - max(0.8, Z * se)) / np.hypot(se, 0.5))

    corner = optimize.brentq(lambda z: Z * np.exp(1 + 0.3 * z) * np.sqrt(2 / 100) - 0.8, -5, 5)
    expected = integrate.quad(given, -8, 8, points=[corner])[0]
    holds(means(normal(1, 0.5), lognormal(1, 0.3), 100, alpha=0.05, success={"estimate": 0.8}), expected)


@pytest.mark.parametrize(("shapes", "is_used"), [((20, 46), True), ((0.05, 0.05), False)])
def test_quantiles_come_from_a_table_only_where_it_follows_the_prior(shapes, is_used):
    ((_, prior),) = resolved(assurance.Study.from_dict(proportions(beta(*shapes)))).priors["p1"].parts
    quick, chances = tabulated(prior), np.random.default_rng(0).random(200) / 2
    assert (quick is not prior) == is_used
    np.testing.assert_allclose(stats.beta.cdf(quick.ppf(chances), *shapes), chances, atol=2e-9, rtol=0)


def test_the_estimate_of_work_allows_for_a_corner_but_refuses_nothing_for_it():
    parameters = {"difference": normal(0, 0.2), "sd1": lognormal(0, 0.3), "sd2": lognormal(0, 0.3)}

    def work(size, **more):
        return resolved(
            assurance.Study.from_dict(study("means-unequal-variance", "welch", parameters, size, **more))
        ).work

    assert work(22) < 10**6 < 5 * 10**7 < work(22, **EQUIVALENCE)
    assert work("100 to 1000 by 1", **EQUIVALENCE) <= limits.WORK
