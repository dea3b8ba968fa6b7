"""The event-driven procedure against a separate implementation, simulated trials and rpact's simulated dates."""

import numpy as np
import pytest

import assurance
from assurance.engine.model.updating import Update
from assurance.engine.supplements.simulation import simulate, simulate_update
from assurance.engine.supplements.timeline import Forecast, futility_costs
from assurance.report.document import Chart
from assurance.report.sections.answer import context
from assurance.report.sections.assembly import report
from assurance.report.sections.protocol import protocol
from tests.studies import focus, lognormal, row, solving
from tests.survival.designs import DELAY_PRIOR, HAZARD_RATIO_PRIOR, event_driven

FUTILITY = {"interim": {"looks": [0.4, 0.75], "futility": {"rule": "z", "values": [0.5, None]}}}
DROPOUT = {"dropout_hazard": None, "dropout_share": 0.05, "dropout_time": 12}


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (event_driven(300, 2), {"power": 0.8039746, "duration": 32.18871492, "n1": 160, "n2": 320}),
        (event_driven(340, hazard_ratio=0.6, delay=4, ramp_up=6), {"power": 0.896697582, "duration": 41.256502859}),
        (
            event_driven(
                300,
                hazard_ratio=0.6,
                delay=4,
                median2=12,
                subjects=360,
                accrual=18,
                dropout_hazard=0.001,
                max_duration=36,
            ),
            {"power": 0.813368525, "duration": 36},
        ),
    ],
)
def test_power_and_duration_are_those_of_a_separate_implementation(data, expected):
    found = row(data)
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("data", "events", "expected"),
    [
        (event_driven(340, hazard_ratio=HAZARD_RATIO_PRIOR, delay=DELAY_PRIOR), 340, 0.793927692),
        (event_driven(None, hazard_ratio=lognormal(-0.430782916, 0.15), delay=3) | solving(0.7), 298, 0.701231925),
        (event_driven(340, hazard_ratio=lognormal(-0.510825624, 0.15), delay=4) | FUTILITY, 340, 0.707533388),
    ],
)
def test_assurance_is_within_its_stated_error(data, events, expected):
    found = row(data)
    assert found["events"] == events
    assert abs(found["assurance"] - expected) <= found["error"] + 2e-5 * ("interim" in data) <= 1e-4


def test_the_error_is_honest_with_three_priors_and_a_date_that_often_ends_the_trial():
    priors = {"hazard_ratio": (-0.4, 0.25), "median2": (2.4, 0.2), "accrual": (3.15, 0.2)}
    data = event_driven(300, max_duration=34, **{name: lognormal(*pair) for name, pair in priors.items()})
    z = np.linspace(-5, 5, 41)
    axes = np.ix_(*(np.exp(mean + sd * z) for mean, sd in priors.values()))
    one, weights = focus(data), np.exp(-z * z / 2) / np.exp(-z * z / 2).sum()
    on_grid = one.model.power(one.variant.centres | dict(zip(priors, axes, strict=True))) @ weights @ weights @ weights
    assert abs(one.row["assurance"] - on_grid) <= one.row["error"] <= 1e-4


def seeded_design(seed):
    rng = np.random.default_rng(seed)
    events, delay = int(rng.uniform(200, 260)), rng.uniform(2, 5) * (seed % 2)
    data = event_driven(
        events,
        [1, 1, 0.5, 1, 1, 1.5][seed],
        subjects=round(events * rng.uniform(1.25, 1.5)),
        hazard_ratio=rng.uniform(0.65, 0.7) - 0.025 * delay,
        delay=delay,
        ramp_up=rng.uniform(0, 12) * (seed > 1),
        dropout_hazard=0.01 * (seed % 3 > 0),
    )
    return data | FUTILITY if seed in (3, 4) else data


# Of 100,000 simulated trials each (5,000 at each of the seeds 100 to 119), which is too many to run every time.
SIMULATED = [
    {"power": 0.9083},
    {"power": 0.7839},
    {"power": 0.8481},
    {"power": 0.6677, "futility_at_1": 0.2097, "success_at_2": 0.3775},
    {"power": 0.8896, "futility_at_1": 0.0518, "success_at_2": 0.6041},
    {"power": 0.8386},
]


@pytest.mark.parametrize("seed", range(6))
def test_power_is_within_a_point_of_simulated_trials(seed):
    one = focus(seeded_design(seed))
    afresh = simulate(one.model, 3000)
    for key, share in SIMULATED[seed].items():
        assert one.row[key] == pytest.approx(share, abs=0.01)
        low, high = afresh.of("success" if key == "power" else key).interval(0.9999)
        assert low < share < high


def test_simulated_trials_stop_at_the_latest_date_and_take_uncertain_numbers_of_subjects():
    subjects = {"family": "uniform", "min": 150, "max": 350}
    one = focus(event_driven(200, hazard_ratio=0.6, subjects=subjects, max_duration=30))
    low, high = simulate(one.model, 6000).interval(0.999)
    assert low < one.row["assurance"] < high


def test_other_ways_to_state_the_same_trial():
    usual = row(event_driven(300, 0.5, median2=12, ramp_up=8, dropout_hazard=-np.log(0.95) / 12))
    other = {"median2": None, "survival2": 0.25, "landmark": 24, "accrual": None, "accrual_rate": 24, **DROPOUT}
    restated = row(event_driven(None, ramp_up=8, **other) | {"size": {"events": 300, "parts1": 2, "parts2": 1}})
    assert {key: restated[key] for key in usual} == pytest.approx(usual)


def test_dates_are_those_that_rpact_simulates():
    """rpact 3.3.4, getSimulationSurvival with 40,000 trials: the 5%, 50% and 95% points of the analysis time."""
    dates = Forecast(focus(event_driven(340, hazard_ratio=0.6, delay=4, **DROPOUT)).model).final()
    # rpact spaces the entries evenly, where here they are random, which makes its dates a little less variable.
    assert dates.median == pytest.approx(39.54, abs=0.1)
    assert (dates.low, dates.high) == pytest.approx((36.73, 42.70), abs=0.25)


def test_a_latest_date_that_never_comes_changes_no_date():
    near, far = (Forecast(focus(event_driven(300, max_duration=date)).model).final() for date in (72, 1e99))
    assert far == pytest.approx(near, rel=1e-4, abs=1e-9)


def test_the_protocol_states_dropout_as_it_was_given():
    words = " ".join(protocol(focus(event_driven(300, **DROPOUT))))
    assert "Loss to follow-up is taken as 5% within 12" in words
    assert "dropout hazard" not in words


def test_an_update_agrees_with_simulated_trials_that_went_past_the_look():
    data = event_driven(200, subjects=260, hazard_ratio=lognormal(-0.5, 0.2), delay=3) | FUTILITY
    one = focus(data | {"observed": {"look": 1}})
    low, high = simulate_update(Update(one.model), 4000).interval(0.999)
    assert low < one.row["predictive"] < high


def test_dates_over_a_prior_are_those_of_simulated_subjects():
    rng, shape = np.random.default_rng(1), (6000, 300)
    medians = rng.lognormal(2.4, 0.2, (shape[0], 1))
    dates = np.sort(24 * rng.random(shape) + rng.exponential(medians / np.log(2), shape), axis=1)[:, [99, 199]]
    data = event_driven(
        200, hazard_ratio=1, median2=lognormal(2.4, 0.2), subjects=300, dropout_hazard=0, max_duration=35
    )
    found = Forecast(focus(data | {"interim": {"looks": [0.5]}}).model).analyses()
    expected = np.quantile(np.minimum(dates, 35), [0.05, 0.5, 0.95], axis=0).T
    assert np.array([date[1:4] for date in found]) == pytest.approx(expected, rel=0.01)
    assert [date.too_late for date in found] == pytest.approx((dates > 35).mean(axis=0), abs=0.015)


def test_a_futility_look_costs_more_under_a_delay():
    data = event_driven(340, hazard_ratio=0.6, delay=4)
    delayed, immediate = futility_costs(focus(data | FUTILITY).model)
    assert delayed.obeyed == pytest.approx(row(data | FUTILITY)["power"], abs=2e-5)
    assert delayed.ignored == pytest.approx(row(data | {"interim": {"looks": [0.4, 0.75]}})["power"], abs=4e-5)
    assert immediate.obeyed == pytest.approx(row(event_driven(340, hazard_ratio=0.6) | FUTILITY)["power"], abs=2e-5)
    assert delayed.cost > 0.1 > 0.01 > immediate.cost


def test_the_report_says_when_and_draws_the_timeline():
    data = (
        event_driven(340, hazard_ratio=0.6, delay=4, max_duration=42) | FUTILITY | {"labels": {"time_unit": "months"}}
    )
    words = context(focus(data))
    assert "months after the first entry (90% interval" in words
    assert "not in by the latest date" in words
    sections = report(assurance.run(data)).sections
    assert {"Dates of the analyses", "Futility when the effect is delayed"} <= {each.heading for each in sections}
    charts = {block.title: block for each in sections for block in each.blocks if isinstance(block, Chart)}
    treated, control = charts["Survival as assumed"].traces
    assert control.y == pytest.approx(0.5 ** (control.x / 11))
    assert ((treated.y > control.y + 1e-12) == (treated.x > 4)).all()
    assert charts["Enrolment and events over time"].traces[0].y[-1] == pytest.approx(480)


@pytest.mark.parametrize(
    ("data", "field"),
    [
        (event_driven(500), "size.events"),
        (event_driven(300, 1000), "size"),
        (event_driven(300, ramp_up=30), "parameters.ramp_up"),
        (event_driven(300, accrual=None, accrual_rate=100, ramp_up=12), "parameters.ramp_up"),
        (event_driven(300, max_duration=0.5), "parameters.max_duration"),
        (event_driven(300, delay=3) | {"success": {"estimate": 0.8}}, "success.estimate"),
    ],
)
def test_an_impossible_trial_is_refused_at_its_field(data, field):
    with pytest.raises(assurance.InputError) as refusal:
        assurance.run(data)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (event_driven(450, max_duration=40), "expected by the latest date"),
        (event_driven(150), "before recruitment is complete"),
        (event_driven(300, delay=3) | {"null": 1.3}, "keeps its alpha"),
        (event_driven(50, 3, subjects=200, accrual=6, hazard_ratio=0.35), "real log-rank test"),
    ],
)
def test_warnings(data, words):
    assert any(words in warning for warning in assurance.run(data).warnings)


def test_a_target_beyond_the_subjects_says_so():
    found = row(event_driven(None, hazard_ratio=0.85) | solving(0.9))
    assert found["status"] == "unreachable"
    assert "Enrol more subjects" in found["note"]
