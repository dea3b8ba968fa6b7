"""A threshold on the estimate, and several trials."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import assurance
from assurance import InputError
from assurance.engine.supplements.simulation import simulate
from tests.studies import beta, focus, lognormal, means, normal, proportions, row, solving, study

Z = stats.norm.isf(0.025)


@pytest.mark.parametrize("n", [20, 300, 10**6])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_threshold_under_a_normal_prior_has_a_closed_form(n, sign):
    side, se = "greater" if sign > 0 else "less", 3 * np.sqrt(2 / n)
    found = row(means(normal(sign, 0.5), 3, n, alternative=side, success={"estimate": sign * 0.8}))
    assert found["assurance"] == pytest.approx(special.ndtr((1 - max(0.8, Z * se)) / np.hypot(se, 0.5)), abs=1e-6)
    assert found["ceiling"] == pytest.approx(special.ndtr(0.4), abs=1e-6)
    assert found["critical_estimate"] == pytest.approx(sign * Z * se)


def test_the_corner_where_the_threshold_takes_over_is_within_the_stated_error():
    found = row(means(normal(1, 0.5), lognormal(1, 0.3), success={"estimate": 0.8}))

    def given(z):
        se = np.exp(1 + 0.3 * z) * np.sqrt(0.02)
        return stats.norm.pdf(z) * special.ndtr((1 - max(0.8, Z * se)) / np.hypot(se, 0.5))

    corner = (np.log(0.8 / Z / np.sqrt(0.02)) - 1) / 0.3
    expected = integrate.quad(given, -8, 8, points=[corner], epsabs=1e-11)[0]
    assert abs(found["assurance"] - expected) <= found["error"] <= 1e-6


def test_exact_power_counts_the_tables_that_pass_both():
    x1, x2 = np.ogrid[:61, :61]
    pooled = (x1 + x2) / 120
    with np.errstate(all="ignore"):
        passes = ((x1 - x2) / 60 > Z * np.sqrt(pooled * (1 - pooled) / 30)) & (x1 - x2 > 15)
    expected = stats.betabinom.pmf(range(61), 60, 12, 8) @ passes @ stats.betabinom.pmf(range(61), 60, 6, 14)
    found = row(proportions(beta(12, 8), beta(6, 14), 60, power_method="exact", success={"estimate": 0.25}))
    assert found["assurance"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "data",
    [
        means(normal(2.5, 1), 3, 12, "t", success={"estimate": 2.6}),
        means(normal(1, 0.5), 3, 100, "t", success={"estimate": 0.9, "trials": 3, "needed": 2}),
        means(normal(0.4, 1), alternative="two-sided", success={"trials": 2}),
        means(
            normal(1, 0.5), success={"trials": 2}, interim={"looks": [0.5], "futility": {"rule": "z", "values": [1]}}
        ),
        proportions(beta(12, 8), 0.3, 40, power_method="exact", success={"trials": 2, "estimate": 0.3}),
        study(
            "proportions-odds-ratio",
            "farrington-manning",
            {"odds_ratio": lognormal(-1, 0.3), "p2": 0.5},
            80,
            alternative="less",
            power_method="exact",
            success={"estimate": 0.4},
        ),
    ],
)
def test_against_simulated_trials(data):
    chosen = focus(data)
    simulated = simulate(chosen.model, 40_000)
    pairs = {"success": "assurance", "favourable": "assurance_favourable", "one_trial": "one_trial"}
    for outcome in pairs.keys() & simulated.totals.keys():
        low, high = simulated.of(outcome).interval(0.9999)
        assert low <= chosen.row[pairs[outcome]] <= high


def test_two_trials_share_the_effect_so_their_results_are_correlated():
    found = row(means(normal(0.3, 0.15), 1, 200, success={"trials": 2}))
    joint = stats.multivariate_normal([-0.3, -0.3], 0.15**2 + 0.01 * np.eye(2), abseps=1e-10, releps=1e-10)
    assert found["assurance"] == pytest.approx(joint.cdf([-0.1 * Z] * 2), abs=1e-6)
    assert (round(found["assurance"], 3), round(found["one_trial"] ** 2, 3)) == (0.61, 0.516)


def test_assurance_that_falls_as_the_trial_grows():
    data, sizes = means(normal(0.7, 0.2), success={"estimate": 0.9}), np.arange(2, 400)
    se = 3 * np.sqrt(2 / sizes)
    curve = special.ndtr((0.7 - np.maximum(0.9, Z * se)) / np.hypot(se, 0.2))
    reached, missed = assurance.run(data | {"size": {}} | solving([curve.max() - 0.002, curve.max() + 0.002])).rows
    assert reached["n1"] == sizes[curve >= reached["target"]][0]
    assert "falls to 15.9%" in reached["note"]
    assert missed["status"] == "unreachable"
    assert f"the most is {curve.max():.1%}" in missed["note"]


def test_a_threshold_inside_h0_changes_nothing_and_says_so():
    result = assurance.run(means(test="t", success={"estimate": -0.5}))
    assert result.rows[0]["power"] == pytest.approx(row(means(test="t"))["power"], abs=1e-8)
    assert "within H0" in result.warnings[0]


@pytest.mark.parametrize(
    ("keys", "field"),
    [
        ({"success": {"trials": 2, "needed": 3}}, "success.needed"),
        ({"success": {"trials": 1.5}}, "success.trials"),
        ({"success": {"estimate": 10}}, "success.estimate"),
        ({"success": {"estimate": 0.1}, "alternative": "equivalence", "bounds": [-0.2, 0.2]}, "success.estimate"),
        ({"success": {"trials": 2, "same_effect": "no"}}, "success.same_effect"),
    ],
)
def test_refusals(keys, field):
    with pytest.raises(InputError) as refusal:
        assurance.run(proportions(**keys))
    assert refusal.value.field == field
