import numpy as np
import pytest
from scipy import stats

import assurance
from tests.priors import oracle
from tests.studies import beta, lognormal, normal

P = [0.05, 0.25, 0.5, 0.9]
UNIT, POSITIVE = {"lower": 0, "upper": 1}, {"lower": 0}
SOURCES = [
    (beta(2, 7), UNIT),
    (beta(0.5, 0.6), UNIT),
    (beta(3, 3000), UNIT),
    (normal(-3e6, 2e5), {}),
    ({"family": "logistic", "location": 1, "scale": 4}, {}),
    (lognormal(-9, 0.8), POSITIVE),
    ({"family": "gamma", "shape": 1.5, "scale": 20}, POSITIVE),
    ({"family": "inverse-gamma", "shape": 6, "scale": 2}, POSITIVE),
    ({"family": "weibull", "shape": 3, "scale": 2}, POSITIVE),
    (beta(0.15, 10), UNIT),
    ({"family": "weibull", "shape": 0.5, "scale": 1}, POSITIVE),
    ({"family": "gamma", "shape": 0.1, "scale": 300}, POSITIVE),
]


@pytest.mark.parametrize(("prior", "limits"), SOURCES)
def test_a_fit_returns_the_quantiles_that_made_it(prior, limits):
    quantiles = oracle.law(prior).ppf(P)
    best = assurance.fit_quantiles(dict(zip(P, quantiles, strict=True)), **limits)[0]
    assert best.close
    assert best.prior == {key: x if key == "family" else pytest.approx(x, rel=1e-5) for key, x in prior.items()}
    np.testing.assert_allclose(best.achieved, quantiles, rtol=1e-6)


@pytest.mark.parametrize("limits", [UNIT, POSITIVE])
def test_two_quantiles_settle_every_two_parameter_family(limits):
    for fit in assurance.fit_quantiles({0.6: 0.3, 0.9: 0.4}, **limits):
        law, ends = oracle.law(fit.prior), [fit.prior.get("lower", -np.inf), fit.prior.get("upper", np.inf)]
        below, kept = law.cdf(ends[0]), np.ptp(law.cdf(ends))
        assert (law.cdf([0.3, 0.4]) - below) / kept == pytest.approx([0.6, 0.9], abs=1e-4)


def test_a_fit_that_loses_a_tail_is_not_close():
    fits = assurance.fit_quantiles({0.005: 0.25, 0.5: 0.3, 0.995: 0.6}, **UNIT)
    assert not any(fit.close for fit in fits)
    assert fits[0].achieved[2] > 0.5


@pytest.mark.parametrize("high", [0.36, 0.37, 0.39])
def test_a_close_fit_has_the_stated_tails_and_values(high):
    for fit in assurance.fit_quantiles({0.005: 0.25, 0.5: 0.3, 0.995: high}, **UNIT):
        law = oracle.law(fit.prior)
        tails_hold = 0.0025 < law.cdf(0.25) < 0.01 and 0.0025 < law.sf(high) < 0.01
        assert not fit.close or (tails_hold and law.isf(0.005) == pytest.approx(high, abs=0.05 * (high - 0.25)))


def test_a_long_tailed_weibull_is_found_from_its_mean_and_sd():
    law = stats.weibull_min(0.25)
    fits = {fit.prior["family"]: fit.prior for fit in assurance.fit_moments(law.mean(), law.std(), **POSITIVE)}
    assert (fits["weibull"]["shape"], fits["weibull"]["scale"]) == pytest.approx((0.25, 1), rel=1e-5)


@pytest.mark.parametrize("limits", [UNIT, POSITIVE, {}])
def test_every_fit_to_a_mean_and_sd_has_them(limits):
    for fit in assurance.fit_moments(0.3, 0.1, **limits):
        values, weights = oracle.graded_rule(fit.prior, (-np.inf, np.inf))
        assert fit.close
        assert (values @ weights, np.sqrt((values - 0.3) ** 2 @ weights)) == pytest.approx((0.3, 0.1), rel=2e-3)


def test_no_family_fits_two_humps_or_an_impossible_sd():
    assert not any(fit.close for fit in assurance.fit_quantiles({0.05: 0, 0.45: 0.1, 0.55: 9, 0.95: 9.1}))
    assert not any(fit.close for fit in assurance.fit_moments(0.1, 0.45, **UNIT))


def test_priors_from_earlier_trials():
    assert assurance.prior_from_responders(12, 40) == beta(13, 29)
    assert assurance.prior_from_responders(12, 40, weight=0.5) == beta(7, 15)
    assert assurance.prior_from_estimate(2, se=0.5, weight=0.25) == normal(2, 1)
    from_interval = oracle.law(assurance.prior_from_estimate(0.6, interval=(0.4, 0.9), level=0.9, ratio=True))
    assert from_interval.ppf([0.05, 0.5, 0.95]) == pytest.approx([0.4, 0.6, 0.9])
    assert assurance.prior_from_events(0.7, 100) == pytest.approx(lognormal(np.log(0.7), 0.2))


def test_the_prior_from_a_sample_sd_gives_its_confidence_limits():
    variance = oracle.law(assurance.prior_from_sd(3, 20))
    assert variance.ppf([0.025, 0.975]) == pytest.approx(20 * 9 / stats.chi2.ppf([0.975, 0.025], 20))
    assert assurance.prior_from_sd(3, 20, variance=False)["log_mean"] == pytest.approx(variance.expect(np.log) / 2)


@pytest.mark.parametrize(
    "call",
    [
        lambda: assurance.fit_quantiles({0.5: 2}),
        lambda: assurance.fit_quantiles({0.25: 3, 0.5: 2, 0.75: 4}),
        lambda: assurance.fit_quantiles({25: 1, 50: 2, 75: 4}),
        lambda: assurance.fit_moments(54, 10, **UNIT),
        lambda: assurance.prior_from_responders(41, 40),
        lambda: assurance.prior_from_estimate(1),
        lambda: assurance.prior_from_estimate(1, interval=(0.9, 4)),
        lambda: assurance.prior_from_sd(3, 20, weight=0),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(assurance.InputError):
        call()
