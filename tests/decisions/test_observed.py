"""The chance of success of a trial under way."""

import numpy as np
import pytest
from scipy import special, stats

import assurance
from assurance import InputError
from assurance.engine.model.updating import Update
from assurance.engine.supplements.simulation import simulate_update
from tests.studies import beta, focus, lognormal, means, normal, proportions, row, study

Z = stats.norm.isf(0.025)
PLAN = {"looks": [0.4, 0.7], "futility": {"rule": "z", "values": [0, 0.8]}}


def seen(t, z):
    return {"observed": {"information": t, "z": z}}


def closed_form(mean, sd, t, z):
    """For a normal prior on the drift."""
    precision = 1 / sd**2 + t
    updated = (mean / sd**2 + z * np.sqrt(t)) / precision
    return special.ndtr((z * np.sqrt(t) + updated * (1 - t) - Z) / np.sqrt(1 - t + (1 - t) ** 2 / precision))


@pytest.mark.parametrize("seed", range(20))
def test_a_normal_prior_has_a_closed_form_or_a_refusal_however_far_out_the_data(seed):
    rng = np.random.default_rng(seed)
    mean, sd, t = rng.normal(2, 2), 10 ** rng.uniform(-1, 2), rng.uniform(0.05, 0.95)
    surprise = rng.uniform(-2, 2) if seed % 2 else rng.uniform(-7, 7)
    z = float(np.clip(mean * np.sqrt(t) + surprise * np.sqrt(1 + t * sd**2), -9, 9))
    surprise = abs(z - mean * np.sqrt(t)) / np.sqrt(1 + t * sd**2)
    try:
        result = assurance.run(means(normal(mean, sd), 1, 2, **seen(t, z)))
    except InputError as refusal:
        assert (refusal.field, surprise > 4) == ("observed", True)
        return
    found = result.rows[0]
    assert abs(found["predictive"] - closed_form(mean, sd, t, z)) <= found["predictive_error"]
    assert found["predictive_error"] <= (1e-6 if surprise < 2 else 1e-4)
    assert any("conflict" in warning for warning in result.warnings) == (surprise > 2.576)


def test_conditional_power_at_the_prior_means_and_at_the_trend():
    found = row(means(normal(2.5, 1), 1, 2, **seen(0.4, 1.1)))
    assert found["conditional_power"] == pytest.approx(closed_form(2.5, 1e-9, 0.4, 1.1), abs=1e-8)
    assert found["conditional_power_trend"] == pytest.approx(special.ndtr((1.1 / 0.4**0.5 - Z) / 0.6**0.5), abs=1e-8)


def test_the_data_move_weight_between_a_mixtures_components():
    prior = {"family": "mixture", "components": [0, normal(3, 0.5)], "weights": [0.4, 0.6]}
    weights = np.array([0.4, 0.6]) * stats.norm.pdf(1.2, [0, 3 * 0.5**0.5], [1, np.sqrt(1 + 0.5 * 0.25)])
    expected = weights @ [closed_form(0, 1e-9, 0.5, 1.2), closed_form(3, 0.5, 0.5, 1.2)] / weights.sum()
    assert row(means(prior, 1, 2, **seen(0.5, 1.2)))["predictive"] == pytest.approx(expected, abs=1e-6)


def test_predictive_probability_averaged_over_the_interim_result_is_the_assurance():
    """At a time before any look, so that no trial has stopped."""
    data, t = means(normal(2.5, 1), 1, 2, interim=PLAN), 0.25
    scores, weights = np.polynomial.hermite_e.hermegauss(9)
    predictive = [row(data | seen(t, 2.5 * t**0.5 + z * (1 + t) ** 0.5))["predictive"] for z in scores[1:-1]]
    assert weights @ [0, *predictive, 1] / weights.sum() == pytest.approx(row(data)["assurance"], abs=2e-4)


def test_passing_a_look_or_not_averages_to_the_assurance():
    data = proportions(beta(29, 33), beta(19, 43), 220, interim=PLAN)
    found = row(data | {"observed": {"look": 1}})
    going_on = 1 - found["success_at_1"] - found["futility_at_1"]
    assert found["success_at_1"] + going_on * found["predictive"] == pytest.approx(found["assurance"], abs=2e-6)
    assert found["assurance"] == row(data)["assurance"]


@pytest.mark.parametrize("observed", [{"look": 2}, {"information": 0.4, "z": 1.0}, {"information": 0.55, "z": 1.8}])
def test_against_simulated_trials_that_look_the_same(observed):
    chosen = focus(means(normal(0.7, 0.4), lognormal(1, 0.2), 150, "t", interim=PLAN, observed=observed))
    low, high = simulate_update(Update(chosen.model), 80_000).interval(0.9999)
    assert low - 0.003 <= chosen.row["predictive"] <= high + 0.003


def test_an_estimate_with_its_interval_gives_z_and_the_information():
    data = study("survival-logrank", "logrank", {"hazard_ratio": lognormal(-0.3, 0.2)}, 200, alternative="less")
    low, high = 0.8 * np.exp(np.array([-1, 1]) * Z * 2 / np.sqrt(160))
    estimate = {"estimate": 0.8, "low": low, "high": high}
    found, z = row(data | {"observed": estimate}), -np.log(0.8) * np.sqrt(160) / 2
    assert (found["observed_information"], found["observed_z"]) == pytest.approx((0.4, z))
    assert found["predictive"] == pytest.approx(row(data | seen(0.4, z))["predictive"], abs=1e-6)
    assert row(data | {"observed": estimate | {"so_far": 180}})["observed_information"] == 0.45


def test_counts_give_the_tests_own_statistic():
    found = row(proportions(beta(5, 5), beta(4, 6), 200, observed={"responders": [45, 30], "sizes": [100, 96]}))
    chi_square = stats.chi2_contingency([[45, 55], [30, 66]], correction=False).statistic
    assert found["observed_z"] == pytest.approx(np.sqrt(chi_square))
    assert found["observed_information"] == pytest.approx(0.01 / (1 / 100 + 1 / 96))


def test_a_statistic_beyond_a_bound_warns():
    assert (
        "beyond the futility bound of look 1" in assurance.run(means(0.5, interim=PLAN, **seen(0.4, -0.2))).warnings[0]
    )
    assert not assurance.run(means(0.5, interim=PLAN, **seen(0.3, -0.2))).warnings


@pytest.mark.parametrize(
    ("observed", "more", "field"),
    [
        ({"look": 1}, {}, "observed.look"),
        ({"z": 1}, {}, "observed"),
        ({"look": 1, "z": 1, "information": 0.75}, {"interim": PLAN}, "observed.look"),
        ({"look": 0}, {"interim": PLAN}, "observed.look"),
        ({"information": 0.5, "z": 1, "date": 12}, {}, "observed.date"),
        ({"estimate": 0.7, "so_far": 50}, {}, "observed.estimate"),
        ({"information": 50, "z": 1}, {}, "observed.information"),
        ({"information": 0.5, "z": 1}, {"alternative": "equivalence", "bounds": [-0.2, 0.2]}, "observed"),
        ({"estimate": 0.1, "low": 0.2, "high": 0.3}, {}, "observed.low"),
        ({"responders": [70, 30], "sizes": [60, 60]}, {}, "observed.responders"),
        ({"responders": [70], "sizes": [80]}, {}, "observed.responders"),
        ({"responders": [70, 30], "sizes": [150, 150]}, {}, "observed"),
    ],
)
def test_refusals(observed, more, field):
    with pytest.raises(InputError) as refusal:
        assurance.run(proportions(observed=observed, **more))
    assert refusal.value.field == field
