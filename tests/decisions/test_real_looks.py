"""Looks at their own size, data that belong to a look, t intervals, and the latest date."""

import numpy as np
import pytest
from scipy import special, stats

import assurance
from assurance.engine.model.updating import Update
from assurance.engine.supplements.dates_to_come import UpdatedForecast
from assurance.engine.supplements.simulation import simulate, simulate_update
from assurance.engine.supplements.timeline import Forecast
from assurance.report.sections.answer import context
from tests.studies import focus, lognormal, means, normal, row, study
from tests.survival.designs import event_driven, logrank

Z = stats.norm.isf(0.025)
FUTILITY = {"looks": [0.5], "futility": {"rule": "z", "values": [0]}}


def test_each_look_of_a_small_t_test_has_the_power_of_its_own_size():
    plan = {"looks": [0.5], "futility": {"rule": "z", "values": [-0.2]}}
    found = row(study("mean-one-group", "t", {"mean": 0.5, "sd": 1}, {"n": 21}, interim=plan, power_method="each-look"))
    first = stats.nct(10, 0.5 * np.sqrt(11))
    high, low = (stats.t.isf(stats.norm.sf(z), 10) for z in (found["z_efficacy_1"], -0.2))
    assert (found["success_at_1"], found["futility_at_1"]) == pytest.approx((first.sf(high), first.cdf(low)), abs=1e-6)


def test_each_look_against_simulated_trials():
    plan = {"looks": [1 / 3, 2 / 3], "futility": {"rule": "z", "values": [0, 0.8]}}
    chosen = focus(means(normal(0.8, 0.3), 1, 30, "t", interim=plan, power_method="each-look"))
    simulated = simulate(chosen.model, 100_000)
    for key in ("success_at_1", "success_at_2", "success_at_3", "futility_at_1", "futility_at_2"):
        assert chosen.row[key] == pytest.approx(simulated.of(key).share, abs=0.008)


def test_each_look_of_a_z_test_is_the_usual_method():
    data = means(normal(0.8, 0.3), 3, 200, interim={"looks": [0.25, 0.6], "futility": {"rule": "pocock", "beta": 0.1}})
    assert row(data | {"power_method": "each-look"})["assurance"] == pytest.approx(row(data)["assurance"], abs=1e-6)


def test_the_bound_for_predictive_power_gives_that_power_under_a_flat_prior():
    plan = {"looks": [0.4], "efficacy": {"rule": "none"}, "futility": {"rule": "predictive-power", "values": [0.15]}}
    z = row(means(interim=plan))["z_futility_1"]
    assert row(means(normal(0, 100), 1, 2, observed={"information": 0.4, "z": z}))["predictive"] == pytest.approx(
        0.15, abs=2e-4
    )


def at_look(t, z=0.05, **look):
    return assurance.run(
        logrank(160, 160, hazard_ratio=0.72) | {"interim": FUTILITY, "observed": {"information": t, "z": z} | look}
    )


def conditional_power(t, z, final):
    return special.ndtr((z * np.sqrt(t) - np.log(0.72) * np.sqrt(80) * (1 - t) - final) / np.sqrt(1 - t))


@pytest.mark.parametrize(("t", "look"), [(0.4875, {}), (0.54, {}), (0.4, {"look": 1})])
def test_a_look_is_over_once_its_data_are_in_and_alpha_is_spent_where_it_was_held(t, look):
    final = row(logrank(160, 160, hazard_ratio=0.72) | {"interim": {"looks": [t]}})["z_efficacy_2"]
    result = at_look(t, **look)
    assert result.rows[0]["conditional_power"] == pytest.approx(conditional_power(t, 0.05, final), abs=1e-7)
    assert any("taken to be from look 1" in warning for warning in result.warnings) == (not look)


def test_data_from_no_look_still_face_it():
    assert at_look(0.4875, look=0).rows[0]["conditional_power"] < at_look(0.4875).rows[0]["conditional_power"] - 0.02
    assert not [warning for warning in at_look(0.5).warnings if "look 1" in warning]
    assert any("beyond the efficacy bound of look 1" in warning for warning in at_look(0.525, 3.2).warnings)


def test_bounds_that_are_not_spent_stay_as_planned():
    plan = {"looks": [0.5], "efficacy": {"rule": "wang-tsiatis", "delta": 0.4}}
    found = row(logrank(160, 160, hazard_ratio=0.72) | {"interim": plan, "observed": {"information": 0.46, "z": 1}})
    assert found["conditional_power"] == pytest.approx(conditional_power(0.46, 1, found["z_efficacy_2"]), abs=1e-7)


def t_predictive(difference, sd, estimate, se, m, n):
    """Draws the parameters, weights them by the summaries of m a group, and finishes each trial."""
    rng, df, squares = np.random.default_rng(3), 2 * m - 2, se**2 * m / 2 * (2 * m - 2)
    delta, sigma = rng.normal(*difference, 400_000), np.exp(rng.normal(*sd, 400_000))
    weights = (
        stats.norm.pdf(estimate, delta, sigma * np.sqrt(2 / m)) * stats.chi2.pdf(squares / sigma**2, df) / sigma**2
    )
    later = rng.normal(delta, sigma * np.sqrt(2 / (n - m)))
    squares += sigma**2 * rng.chisquare(2 * (n - m) - 1, len(delta)) + m * (n - m) / (2 * n) * (later - estimate) ** 2
    t = (m * estimate + (n - m) * later) / n / np.sqrt(squares / (2 * n - 2) * 2 / n)
    return np.average(t > stats.t.isf(0.025, 2 * n - 2), weights=weights)


@pytest.mark.parametrize(("estimate", "se", "m", "n"), [(1.6, 1.3064, 75, 150), (7, 5.5, 10, 24), (5, 2.2, 12, 20)])
def test_a_t_interval_tells_of_the_sd(estimate, se, m, n):
    half = se * stats.t.isf(0.025, 2 * m - 2)
    observed = {"estimate": estimate, "low": estimate - half, "high": estimate + half, "so_far": 2 * m}
    found = row(means(normal(3.5, 2.5), lognormal(2.3, 0.3), n, "t", observed=observed))
    assert found["predictive"] == pytest.approx(t_predictive((3.5, 2.5), (2.3, 0.3), estimate, se, m, n), abs=0.01)
    assert found["observed_z"] == pytest.approx(stats.norm.isf(stats.t.sf(estimate / se, 2 * m - 2)))


def test_a_sharp_likelihood_for_the_sd_is_found_within_a_wide_prior():
    observed = {"estimate": 0.2, "low": 0.2 - 1.96 * 0.12, "high": 0.2 + 1.96 * 0.12, "so_far": 20_000}
    known, vague = (
        row(means(normal(0.2, 0.2), sd, 20_000, "t", observed=observed))["predictive"]
        for sd in (0.12 * np.sqrt(5000), lognormal(1, 1))
    )
    assert vague == pytest.approx(known, abs=0.001)


def test_an_interval_without_the_size_so_far_is_a_guess():
    result = assurance.run(means(normal(1, 1), observed={"estimate": 1, "low": -0.2, "high": 2.2}))
    assert "is a guess" in result.warnings[0]


@pytest.mark.parametrize("data", [logrank(200, 100, hazard_ratio=0.7), event_driven(300, 0.5)])
def test_a_hazard_ratio_with_its_events(data):
    found = row(data | {"observed": {"estimate": 0.84, "so_far": 180}})
    assert (found["observed_z"], found["observed_information"]) == pytest.approx((-np.log(0.84) * np.sqrt(40), 0.6))


def test_a_z_is_told_as_the_effect_that_it_implies():
    chosen = focus(logrank(169, 169, hazard_ratio=0.75) | {"observed": {"information": 0.6, "z": -1.24}})
    assert "hazard ratio of about 1.19, which favours control" in context(chosen)


def cut_short(latest, **more):
    data = event_driven(400, median2=15, subjects=500, accrual=12, dropout_hazard=None, max_duration=latest)
    return data | {"interim": {"looks": [0.5, 0.75], "efficacy": {"rule": "pocock"}}} | more


def test_with_no_look_in_time_the_trial_is_a_single_analysis():
    found = row(cut_short(14))
    assert [found["power"], found["success_at_3"]] == pytest.approx([row(cut_short(14, interim=None))["power"]] * 2)
    assert found["expected_n"] < 200


@pytest.mark.parametrize("latest", [19.5, 24, 30.3])
def test_looks_that_the_latest_date_may_forestall(latest):
    """At the first and last of these dates, a look's events are just about expected."""
    chosen = focus(cut_short(latest))
    simulated = simulate(chosen.model, 8000)
    for key in ("success_at_1", "success_at_2", "success_at_3"):
        assert chosen.row[key] == pytest.approx(simulated.of(key).share, abs=0.025)
    assert chosen.row["power"] == pytest.approx(simulated.share, abs=0.018)
    assert chosen.row["expected_n"] == pytest.approx(400 * simulated.totals["share_used"] / simulated.trials, rel=0.015)


@pytest.mark.parametrize("latest", [20, 24, 31, 45])
def test_the_final_analysis_spends_all_the_alpha_that_is_left(latest):
    data = cut_short(latest)
    data["parameters"]["hazard_ratio"] = 1
    assert row(data)["power"] == pytest.approx(0.025, abs=2e-5)


def test_an_update_allows_for_the_latest_date():
    chosen = focus(cut_short(24, observed={"information": 0.5, "z": 1.6}))
    low, high = simulate_update(Update(chosen.model), 8000).interval(0.999)
    assert low < chosen.row["predictive"] < high


def test_the_events_so_far_update_the_dates_to_come():
    """Everyone has entered, and survival has no memory, so the wait is a sum of exponential gaps."""
    data = event_driven(300, hazard_ratio=1, median2=12, subjects=400, accrual=2, dropout_hazard=None)
    chosen = focus(data | {"observed": {"so_far": 120, "date": 10}})
    gaps = np.random.default_rng(0).exponential(12 / np.log(2) / np.arange(280, 100, -1), (4000, 180))
    final = UpdatedForecast(Update(chosen.model)).final()
    assert final[1:4] == pytest.approx(10 + np.quantile(gaps.sum(axis=1), [0.05, 0.5, 0.95]), abs=0.15)
    assert "conflict with the assumed survival" in context(chosen)
    assert chosen.row["predictive"] == chosen.row["power"]


def test_a_slow_pace_moves_the_prior_for_survival():
    chosen = focus(event_driven(300, median2=lognormal(np.log(11), 0.3)) | {"observed": {"so_far": 100, "date": 24}})
    slow, planned = UpdatedForecast(Update(chosen.model)).final(), Forecast(chosen.model).final()
    known = UpdatedForecast(
        Update(focus(event_driven(300, median2=26) | {"observed": {"so_far": 100, "date": 24}}).model)
    )
    assert planned.median + 10 < slow.median < known.final().median
