import numpy as np
import pytest
from scipy import special, stats

import assurance
from assurance.basics.interval import REAL
from assurance.priors.families import FAMILIES
from assurance.priors.joint_prior import JointPrior
from assurance.priors.marginal import Marginal
from assurance.priors.spec import read_prior
from tests.priors import oracle
from tests.studies import beta, means, normal, proportions, row, study


def test_the_oracle_has_every_family():
    assert set(oracle.FAMILIES) == set(FAMILIES)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(3))
def test_each_family_is_scipys(family, seed):
    prior = oracle.random_prior(np.random.default_rng(seed), family, 2.5, truncate=False)
    ours, theirs = read_prior(prior).truncated(REAL), oracle.law(prior)
    p = np.array([0.01, 0.3, 0.5, 0.8, 0.99])
    x = theirs.ppf(p)
    np.testing.assert_allclose(ours.ppf(p), x, rtol=1e-9)
    np.testing.assert_allclose(ours.cdf(x), p, rtol=1e-6)
    np.testing.assert_allclose(np.exp(ours.untruncated.log_pdf(x)), theirs.pdf(x), rtol=1e-6)
    has_mean = family != "log-t" and np.isfinite(theirs.mean())
    assert ours.mean == (pytest.approx(theirs.mean(), rel=1e-9) if has_mean else None)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_truncated_prior_has_its_truncated_mean(family):
    prior = oracle.random_prior(np.random.default_rng(4), family, 2.5, truncate=False)
    prior["lower"], prior["upper"] = oracle.law(prior).ppf([0.2, 0.97])
    values, weights = oracle.graded_rule(prior, (-np.inf, np.inf))
    assert row(means(prior))["difference"] == pytest.approx(values @ weights, rel=1e-6)


def test_a_prior_without_a_mean_gives_its_median_and_says_so():
    result = assurance.run(means({"family": "t", "mean": 2, "sd": 1, "df": 1}))
    assert result.rows[0]["difference"] == pytest.approx(2)
    assert "median" in result.warnings[0]


def test_the_amount_that_the_range_removes_is_given():
    assert "10.56%" in assurance.run(proportions(normal(0.95, 0.04), 0.5)).warnings[0]
    assert not assurance.run(proportions(normal(0.95, 0.04, upper=1), 0.5, 1000)).warnings


def test_a_prior_on_the_effect_is_conditioned_on_a_possible_proportion():
    result = assurance.run(
        study("proportions-difference", "z-pooled", {"difference": normal(0.1, 0.1), "p2": 0.8}, 300)
    )
    same = row(proportions(normal(0.9, 0.1), 0.8, 300))
    assert "15.87%" in result.warnings[0]
    for key in ("assurance", "power", "p1", "ceiling"):
        assert result.rows[0][key] == pytest.approx(same[key], abs=1e-6)


def test_a_prior_on_the_effect_that_is_mostly_impossible_is_refused():
    with pytest.raises(assurance.InputError, match="outside its range") as refusal:
        assurance.run(study("proportions-difference", "z-pooled", {"difference": normal(0.3, 0.1), "p2": 0.8}, 300))
    assert refusal.value.field == "parameters.difference"


def test_pass_numerics_fall_back_on_the_truncated_quantiles():
    data = means(normal(0, 0.4, lower=1.4), size=300)
    assert row(data | {"numerics": "pass", "points": 2000})["assurance"] == pytest.approx(
        row(data)["assurance"], abs=2e-3
    )


@pytest.mark.parametrize("shape1", [2, 999, 1000])
@pytest.mark.parametrize("shape2", [1e9, 1e12])
def test_a_beta_far_into_its_gamma_limit_has_the_gamma_quantiles(shape1, shape2):
    p = special.ndtr(np.linspace(-6, 6, 13))
    limit = stats.gamma(shape1, scale=1 / (shape1 + shape2)).ppf(p)
    prior = read_prior(beta(shape1, shape2)).truncated(REAL)
    np.testing.assert_allclose(prior.ppf(p), limit, rtol=1e-6)
    np.testing.assert_allclose(prior.untruncated.sf(limit), 1 - p, rtol=1e-4)
    np.testing.assert_allclose(1 - read_prior(beta(shape2, shape1)).truncated(REAL).ppf(1 - p), limit, atol=1e-12)


def test_assurance_with_a_beta_shape_of_exactly_1000():
    parameters = {"risk_ratio": 0.65, "p2": beta(1000, 1e9)}
    data = study("proportions-risk-ratio", "farrington-manning", parameters, 10**8) | {"alternative": "less"}
    # From a separate brute-force integration.
    assert row(data)["assurance"] == pytest.approx(0.7774868, abs=2e-6)


def test_a_gamma_with_a_huge_shape_keeps_its_lower_tail():
    z, prior = np.linspace(-7, 7, 15), read_prior({"family": "gamma", "shape": 1e10, "scale": 1}).truncated(REAL)
    cornish_fisher = 1e10 + 1e5 * z + (z**2 - 1) / 3
    np.testing.assert_allclose(prior.cdf(cornish_fisher), special.ndtr(z), rtol=1e-6)
    np.testing.assert_allclose(prior.ppf(special.ndtr(z[:12])), cornish_fisher[:12], rtol=1e-13)


def test_even_uniforms_fill_any_number_of_dimensions():
    marginal = Marginal.of(read_prior(normal(0, 1)).truncated(REAL))
    uniforms = JointPrior(dict.fromkeys("abcdefghijklmn", marginal)).even_uniforms(60_000)
    np.testing.assert_allclose(np.cov(uniforms), np.eye(15) / 12, atol=0.001)
