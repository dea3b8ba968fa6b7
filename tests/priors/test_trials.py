import numpy as np
import pytest
from scipy import special, stats

import assurance
from tests.priors import oracle
from tests.studies import beta, means, normal, proportions, row

# Placebo arms in ankylosing spondylitis (Baeten et al., Lancet 2013), as in RBesT.
RESPONDERS, SIZES = [23, 12, 19, 9, 39, 6, 9, 10], [107, 44, 51, 39, 139, 20, 78, 35]
P = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])


def cdf(prior, x):
    assert len(prior["components"]) <= 4
    return sum(w * oracle.law(part).cdf(x) for w, part in zip(prior["weights"], prior["components"], strict=True))


def test_eight_arms_against_a_separate_quadrature():
    quantiles = [0.110851, 0.162939, 0.206831, 0.248611, 0.296241, 0.361717, 0.471436]
    assert cdf(assurance.prior_from_arms(RESPONDERS, SIZES), quantiles) == pytest.approx(P, abs=0.002)


def test_one_hazard_ratio_is_widened_by_the_heterogeneity_alone():
    rng = np.random.default_rng(0)
    sd = np.sqrt(0.1875**2 + 2 * (0.125 * rng.standard_normal(400_000)) ** 2)
    quantiles = np.quantile(0.68 * np.exp(rng.normal(0, sd)), P)
    prior = assurance.prior_from_trials([0.68], [0.1875], heterogeneity=0.125, ratio=True)
    assert cdf(prior, quantiles) == pytest.approx(P, abs=0.004)


def simulated(rng, trials, scale, mean_sd, draws):
    """The true parameters of the earlier trials, and in the last row of a new one."""
    mu, tau = rng.normal(0, mean_sd, draws), np.abs(rng.normal(0, scale, draws))
    return rng.normal(mu, tau, (trials + 1, draws))


@pytest.mark.parametrize(("responders", "sizes"), [([2, 5], [8, 9]), ([0, 0, 0], [10, 40, 25]), ([6], [6])])
def test_arms_against_simulated_trials_that_gave_the_same_counts(responders, sizes):
    rng = np.random.default_rng(1)
    *earlier, new = special.expit(simulated(rng, len(sizes), 1, 2, 1_000_000))
    same = (responders == rng.binomial(np.array(sizes)[:, None], earlier).T).all(axis=1)
    prior = assurance.prior_from_arms(responders, sizes)
    assert cdf(prior, np.quantile(new[same], P)) == pytest.approx(P, abs=0.002 + 1.5 / np.sqrt(same.sum()))


def test_estimates_against_a_simulation_weighted_by_the_likelihood():
    estimates, ses = np.array([0.2, 1.5, -0.4]), np.array([0.5, 0.8, 0.6])
    *earlier, new = simulated(np.random.default_rng(2), 3, 0.7, 1.5, 1_000_000)
    weights = stats.norm.pdf(np.transpose(earlier), estimates, ses).prod(axis=1)
    quantiles = np.quantile(new, P, weights=weights, method="inverted_cdf")
    prior = assurance.prior_from_trials(estimates, ses, heterogeneity=0.7, mean_sd=1.5)
    assert cdf(prior, quantiles) == pytest.approx(P, abs=0.005)


def test_two_hundred_arms_predict_the_spread_between_them():
    logits = stats.norm.ppf((np.arange(200) + 0.5) / 200, -1, 0.4)
    prior = assurance.prior_from_arms(np.round(10**5 * special.expit(logits)), [10**5] * 200)
    assert cdf(prior, special.expit(stats.norm.ppf(P, -1, 0.4))) == pytest.approx(P, abs=0.005)


def test_arms_in_conflict_with_a_small_heterogeneity_are_like_their_estimates():
    logits, size = np.array([-2.0, 2.0]), 10**6
    p = special.expit(logits)
    arms = assurance.prior_from_arms(np.round(size * p), [size] * 2, heterogeneity=0.02)
    estimated = assurance.prior_from_trials(logits, (size * p * (1 - p)) ** -0.5, heterogeneity=0.02, mean_sd=2)
    x = np.linspace(-0.6, 0.6, 7)
    assert cdf(arms, special.expit(x)) == pytest.approx(cdf(estimated, x), abs=0.003)


def test_the_trials_are_saved_as_the_source():
    prior = assurance.prior_from_arms(RESPONDERS, SIZES)
    result = assurance.run(proportions(0.5, prior))
    assert result.study.to_dict()["parameters"]["p2"]["source"]["sizes"] == SIZES
    assert not result.warnings
    assert result.rows[0]["p2"] == pytest.approx(0.25828, abs=5e-4)


@pytest.mark.parametrize(
    ("call", "field", "words"),
    [
        (lambda: assurance.prior_from_arms([3, 41], [20, 40]), "responders", "row 2"),
        (lambda: assurance.prior_from_arms([3.5], [20]), "responders", "row 1"),
        (lambda: assurance.prior_from_arms([3, 0], [20, 0]), "sizes", "row 2"),
        (lambda: assurance.prior_from_arms([3, 4, 5], [20, 40]), "sizes", "row 3"),
        (lambda: assurance.prior_from_arms([], []), "responders", "each trial"),
        (lambda: assurance.prior_from_arms([0], [9], mean_sd=None), "mean_sd", "nobody"),
        (lambda: assurance.prior_from_trials([1, 2], [1, 0], heterogeneity=1), "ses", "row 2"),
        (lambda: assurance.prior_from_trials([1, -2], [1, 1], heterogeneity=1, ratio=True), "estimates", "row 2"),
        (lambda: assurance.prior_from_trials([1], [1], heterogeneity=-1), "heterogeneity", "0"),
        (lambda: assurance.robust_prior(beta(2, 3), beta(1, 1), weight=20), "weight", "enter 0.2"),
        (lambda: assurance.robust_prior(beta(2, 3), {"family": "vague"}), "vague.family", "vague"),
    ],
)
def test_bad_input_is_refused_with_its_row(call, field, words):
    with pytest.raises(assurance.InputError, match=words) as refusal:
        call()
    assert refusal.value.field == field


@pytest.mark.parametrize("vague", [normal(0, 5), 0])
def test_a_robust_prior_averages_the_two_assurances(vague):
    prior = assurance.prior_from_trials([1, 2], [0.5, 0.5], heterogeneity=0.4)
    robust = row(means(assurance.robust_prior(prior, vague, weight=0.3)))["assurance"]
    assert robust == pytest.approx(0.7 * row(means(prior))["assurance"] + 0.3 * row(means(vague))["assurance"])
