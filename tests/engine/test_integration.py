"""Seeded random priors, checked by routes that share no code with the engine."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import assurance
from assurance.report.sections import tables
from assurance.report.wording import phrases
from tests.priors import oracle
from tests.studies import beta, lognormal, means, normal, opening, proportions, row, study

Z = stats.norm.isf(0.025)
ANY, POSITIVE, UNIT = (-np.inf, np.inf), (0, np.inf), (0, 1)


def size(rng):
    return int(np.exp(rng.uniform(np.log(2), np.log(1e6))))


def holds(found, expected, tolerance=1e-6):
    assert abs(found["assurance"] - expected) <= found["error"] <= tolerance


@pytest.mark.parametrize("seed", range(25))
def test_a_normal_prior_has_a_closed_form_at_any_scale(seed):
    rng = np.random.default_rng(seed)
    scale, n = 10 ** rng.uniform(-30, 30), size(rng)
    mean, spread, null = rng.normal(0.3, 0.3), 10 ** rng.uniform(-3, 1), rng.normal(0, 0.2)
    se = np.sqrt(2 / n)
    found = row(means(normal(mean * scale, spread * scale), scale, n, null=null * scale))
    holds(found, special.ndtr((mean - null - Z * se) / np.hypot(se, spread)))
    assert found["ceiling"] == pytest.approx(special.ndtr((mean - null) / spread), abs=1e-7)


@pytest.mark.parametrize("family", oracle.FAMILIES)
@pytest.mark.parametrize("seed", range(3))
def test_one_prior_against_scipy_integrate(family, seed):
    rng = np.random.default_rng([seed, oracle.FAMILIES.index(family)])
    prior, n = oracle.random_prior(rng, family, 1.0), size(rng)
    law, se = oracle.law(prior), np.sqrt(2 / n)
    low, high = law.cdf(prior.get("lower", -np.inf)), law.cdf(prior.get("upper", np.inf))
    # By parts: success is the effect exceeding a normal threshold, and the prior's CDF gives that chance.
    corners = [(prior[key] - 0.95) / se - Z for key in ("lower", "upper", "min", "max", "mode") if key in prior]
    corners += list((law.ppf([0.001, 0.1, 0.5, 0.9, 0.999]) - 0.95) / se - Z)

    def beyond(z):
        return stats.norm.pdf(z) * np.clip((high - law.cdf(0.95 + (Z + z) * se)) / (high - low), 0, 1)

    edges = np.unique(np.clip([-8, 8, -0.95 / se - Z, *corners], -8, 8))
    holds(
        row(means(prior, 1, n, null=0.95)), integrate.tanhsinh(beyond, edges[:-1], edges[1:], atol=1e-11).integral.sum()
    )


@pytest.mark.parametrize("seed", range(16))
def test_priors_on_a_difference_and_an_sd(seed):
    rng = np.random.default_rng(seed)
    first, second = (oracle.random_prior(rng, rng.choice(oracle.FAMILIES), centre) for centre in (1.0, 2.0))
    n = size(rng)
    (difference, w1), (sd, w2) = oracle.graded_rule(first, ANY, [0.9]), oracle.graded_rule(second, POSITIVE)
    ncp = (difference[:, None] - 0.9) / (sd * np.sqrt(2 / n))
    expected = w1 @ (special.ndtr(ncp - Z) + special.ndtr(-ncp - Z)) @ w2
    holds(row(means(first, second, n, null=0.9, alternative="two-sided", alpha=0.05)), expected)


@pytest.mark.parametrize("seed", range(12))
def test_priors_on_two_proportions(seed):
    rng = np.random.default_rng(seed)
    first, second = (oracle.random_prior(rng, rng.choice(oracle.FAMILIES), centre) for centre in (0.4, 0.38))
    n1, n2 = size(rng), size(rng)
    corners = [first[key] + 0.02 for key in ("lower", "upper", "min", "max") if key in first]
    p2, w2 = oracle.graded_rule(second, UNIT, [*corners, oracle.law(first).ppf(0.5) + 0.02])
    p1, w1 = oracle.graded_rule(first, UNIT, [p2 - 0.02])
    p2 = p2[:, None]
    power = special.ndtr((p1 - p2 + 0.02) / np.sqrt(p1 * (1 - p1) / n1 + p2 * (1 - p2) / n2) - Z)
    holds(
        row(proportions(first, second, {"n1": n1, "n2": n2}, "z-unpooled", null=-0.02)), (power * w1).sum(axis=1) @ w2
    )


@pytest.mark.parametrize(("wide", "tight"), [(0.05, 1e-5), (1e-5, 0.05)])
def test_a_tight_prior_beside_a_wide_one_is_as_good_as_fixed(wide, tight):
    both = row(proportions(normal(0.5, wide), normal(0.48, tight), 10**6))
    p1, p2 = (normal(0.5, wide), 0.48) if wide > tight else (0.5, normal(0.48, tight))
    holds(both, row(proportions(p1, p2, 10**6))["assurance"])


@pytest.mark.parametrize("n", [18, 30, 60])
def test_equivalence_where_power_is_cut_off_at_zero(n):
    sd, weights = oracle.graded_rule(lognormal(0, 0.3), POSITIVE, [0.5 / (Z * np.sqrt(2 / n))])
    se = sd * np.sqrt(2 / n)
    inside = special.ndtr((0.5 - Z * se - 0.1) / np.hypot(se, 0.2)) - special.ndtr(
        (Z * se - 0.5 - 0.1) / np.hypot(se, 0.2)
    )
    data = means(normal(0.1, 0.2), lognormal(0, 0.3), n, alternative="equivalence", bounds=[-0.5, 0.5])
    holds(row(data), np.maximum(inside, 0) @ weights)


def test_a_corner_among_four_priors():
    parameters = {
        "rate_ratio": lognormal(0, 0.1),
        "rate2": lognormal(0, 0.2),
        "exposure": lognormal(0, 0.2),
        "dispersion": lognormal(-1, 0.3),
    }
    found = row(study("rates-ratio", "wald", parameters, 70, alternative="equivalence", bounds=[0.67, 1.5]))
    (ratio, w1), (product, w2) = (oracle.graded_rule(lognormal(0, sd), POSITIVE) for sd in (0.1, 0.2 * 2**0.5))
    expected = 0
    for dispersion, weight in zip(*oracle.graded_rule(lognormal(-1, 0.3), POSITIVE), strict=True):
        se = np.sqrt(((1 / ratio[:, None] + 1) / product + 2 * dispersion) / 70)
        upper, lower = (
            special.ndtr(distance[:, None] / se - Z) for distance in (np.log(ratio / 0.67), np.log(1.5 / ratio))
        )
        expected += weight * w1 @ np.maximum(upper + lower - 1, 0) @ w2
    assert abs(found["assurance"] - expected) <= found["error"] <= 1e-5


@pytest.mark.parametrize("seed", range(12))
def test_swapping_the_groups_mirrors_the_hypothesis(seed):
    rng = np.random.default_rng(seed)
    procedure, null, mirrored = [
        ("proportions-difference", 0.03, -0.03),
        ("proportions-odds-ratio", 0.8, 1.25),
        ("proportions-risk-ratio", 1.25, 0.8),
    ][seed % 3]
    first, second = (oracle.random_prior(rng, rng.choice(oracle.FAMILIES), centre) for centre in (0.45, 0.35))
    n1, n2 = size(rng), size(rng)
    one = row(study(procedure, "miettinen-nurminen", {"p1": first, "p2": second}, {"n1": n1, "n2": n2}, null=null))
    other = row(
        study(
            procedure,
            "miettinen-nurminen",
            {"p1": second, "p2": first},
            {"n1": n2, "n2": n1},
            null=mirrored,
            alternative="less",
        )
    )
    assert abs(one["assurance"] - other["assurance"]) <= one["error"] + other["error"] <= 2e-6


@pytest.mark.parametrize("pair", [["p1", "p2"], ["icc", "p1"], ["m1", "icc"]])
def test_zero_correlation_is_independence(pair):
    data = opening("cluster-proportions") | {"size": {"k1": 150}}
    holds(row(data | {"correlation": {"between": pair, "value": 0}}), row(data)["assurance"], 1e-5)


@pytest.mark.parametrize("r", [-0.9, 0.4, 0.995])
def test_correlated_lognormal_rates_imply_a_lognormal_ratio(r):
    parameters = {"rate1": lognormal(0.2, 0.3), "rate2": lognormal(0.1, 0.25)}
    found = row(study("rates-ratio", "wald", parameters, 100, correlation={"between": ["rate1", "rate2"], "value": r}))
    assert found["ceiling"] == pytest.approx(
        special.ndtr(0.1 / np.sqrt(0.3**2 + 0.25**2 - 2 * r * 0.3 * 0.25)), abs=1e-6
    )


def test_a_mixture_is_the_weighted_sum_of_its_components():
    inner = {"family": "mixture", "components": [0.4, beta(2, 2)], "weights": [1, 3]}
    mixed = row(proportions({"family": "mixture", "components": [inner, beta(30, 20)], "weights": [0.4, 0.6]}))
    parts = [row(proportions(p1))["assurance"] for p1 in (0.4, beta(2, 2), beta(30, 20))]
    holds(mixed, np.dot([0.1, 0.3, 0.6], parts))


def test_out_of_time_the_error_is_real_and_the_digits_follow_it(monkeypatch):
    data = means(
        normal(1, 0.5),
        {"family": "log-t", "log_mean": 0, "log_sd": 3, "df": 1},
        30,
        alternative="equivalence",
        bounds=[-2, 2],
    )
    expected = row(data)["assurance"]
    monkeypatch.setattr("assurance.engine.integration.expectation.BUDGET", 0)
    result = assurance.run(data)
    error = result.rows[0]["error"]
    assert abs(result.rows[0]["assurance"] - expected) <= error
    assert error > 1e-5
    assert "could not reach" in result.warnings[-1]
    assert tables.results_table(result).columns[0].decimals == phrases.decimals(error) < 5


@pytest.mark.parametrize("shape", [0.1, 0.25])
def test_the_error_covers_what_rounds_to_a_proportion_of_one(shape):
    # Near 0 floating point loses nothing, so the oracle works with the smaller of p and 1 - p throughout.
    small, weights = oracle.graded_rule(beta(shape, shape), (0, 0.5))
    p, q, w = np.append(small, 1 - small), np.append(1 - small, small), np.append(weights, weights) / 2
    difference = np.where(p < 0.5, p[:, None] - p, q - q[:, None])
    null_se = np.sqrt((0.2 * p[:, None] + 0.8 * p) * (0.2 * q[:, None] + 0.8 * q) * (1 / 5 + 1 / 20))
    expected = w @ special.ndtr((difference - Z * null_se) / np.sqrt((p * q)[:, None] / 5 + p * q / 20)) @ w
    found = row(proportions(beta(shape, shape), beta(shape, shape), {"n1": 5, "n2": 20}))
    assert abs(found["assurance"] - expected) <= found["error"] < 1e-3


def test_a_step_in_the_far_tail_of_a_heavy_prior():
    sd1 = {"family": "log-t", "log_mean": 1.0952, "log_sd": 0.08292, "df": 1}
    values, weights = oracle.graded_rule(sd1, POSITIVE)
    se = np.sqrt((values**2 + 9) / 5818)
    data = study(
        "means-unequal-variance", "z", {"difference": 1, "sd1": sd1, "sd2": 3}, 5818, alternative="less", alpha=0.005
    )
    holds(row(data), special.ndtr(-1 / se - stats.norm.isf(0.005)) @ weights)


def test_an_odds_ratio_over_a_u_shaped_control_rate_mirrors_its_reciprocal():
    def swapped(sign):
        parameters = {"odds_ratio": lognormal(sign * 0.5, 0.3), "p2": beta(*(0.25, 0.6)[::sign])}
        return row(study("proportions-odds-ratio", "farrington-manning", parameters, 40, alternative="two-sided"))

    holds(swapped(-1), swapped(1)["assurance"])
