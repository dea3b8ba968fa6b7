"""Power at assumed values, against closed forms, simulated trials and the same study with fixed values."""

import math

import pytest
from scipy import stats

import assurance
from assurance import InputError, Study
from assurance.engine.model.trial_model import TrialModel
from assurance.engine.supplements.simulation import simulate
from assurance.procedures import PROCEDURES
from tests.studies import beta, focus, lognormal, means, normal, opening, proportions, row, solving, study

ON_POWER = {"criterion": "power_assumed"}
LOOKS = {"looks": [0.5], "efficacy": {"rule": "obrien-fleming"}, "futility": {"rule": "effect", "values": [1]}}


def z_power(difference, sd, n):
    return stats.norm.cdf(difference / sd / math.sqrt(2 / n) - stats.norm.isf(0.025))


def test_a_trial_is_sized_by_power_with_assurance_beside_it():
    found = row(means(normal(4, 2), 12, {}, "t", assumed={"difference": 5}, **ON_POWER, **solving(0.9)))
    power = stats.nct.sf(stats.t.isf(0.025, 244), 244, 5 / 12 * math.sqrt(123 / 2))
    assert (found["n1"], found["power_assumed"]) == (123, pytest.approx(power, abs=1e-7))
    plain = row(means(normal(4, 2), 12, 123, "t"))
    assert (found["assurance"], found["power"]) == pytest.approx((0.6525357, plain["power"]), abs=1e-6)


def test_a_two_sided_test_counts_benefit_alone():
    found = row(means(normal(4, 2), 12, 20, alternative="two-sided", alpha=0.05, assumed={"difference": -1}))
    assert found["power_assumed"] == pytest.approx(z_power(-1, 12, 20))


def test_the_other_parameters_take_their_prior_means():
    found = row(means(normal(4, 2), lognormal(2.4, 0.3), assumed={"difference": 5}))
    assert found["power_assumed"] == pytest.approx(z_power(5, math.exp(2.4 + 0.045), 100))


@pytest.mark.parametrize(
    "more",
    [{"solve_for": "power", **ON_POWER}, {"solve_for": "effect_size", "target": 0.8, "parameters": {"sd": 12}}],
)
def test_it_is_given_in_the_modes_without_priors(more):
    found = row(means(4, 12, assumed={"difference": 5, "variance": 100}) | more)
    assert found["power_assumed"] == pytest.approx(z_power(5, 10, 100))


@pytest.mark.parametrize(
    ("data", "assumed"),
    [
        (means(normal(4, 2), lognormal(2.5, 0.2), {}, "t", interim=LOOKS), {"difference": 5, "sd": 11}),
        (means(normal(4, 2), 12, {}, success={"trials": 2, "estimate": 3}), {"difference": 5}),
        (means(normal(4, 2), 12, {}, observed={"information": 0.5, "z": 1}), {"difference": 5}),
        (proportions(beta(30, 20), beta(20, 30), {}, power_method="exact"), {"p1": 0.7, "p2": 0.4}),
        (study("proportion-one-group", "binomial", {"p": beta(6, 6)}, {}, null=0.3), {"p": 0.5}),
        (study("proportion-one-group", "binomial", {"p": beta(6, 6)}, {}, null=0.3), {"p": 0.2}),
        (means(normal(4, 2), 12, {}, alternative="two-sided", higher="better"), {"difference": -5}),
        (means(normal(4, 2), 12, {}, success={"estimate": 6}), {"difference": 5}),
        (means(normal(4, 2), 12, {"max": 50}), {"difference": 5}),
        (means(normal(0, 2), 12, {}, alternative="equivalence", bounds=[-5, 5]), {"difference": 1}),
    ],
)
def test_the_search_finds_what_it_finds_with_those_values_fixed(data, assumed):
    found = row(data | solving(0.9) | ON_POWER | {"assumed": assumed})
    fixed = {"parameters": data["parameters"] | assumed, "criterion": "assurance_favourable"}
    plain = row(data | solving(0.9) | fixed)
    for key in ("status", "n", "note", "holds_from"):
        assert found.get(key) == plain.get(key)
    assert found["power_assumed"] == pytest.approx(plain["assurance_favourable"])


def test_it_agrees_with_simulated_trials_that_have_looks():
    chosen = focus(means(normal(2, 2), 12, 100, "t", interim=LOOKS, assumed={"difference": 5}))
    low, high = simulate(TrialModel(chosen.variant.as_assumed, chosen.model.sizes)).interval(0.999)
    assert low < chosen.row["power_assumed"] < high
    assert chosen.row["assurance"] < low - 0.2


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_assuming_the_prior_means_gives_the_power_at_them(procedure):
    data = opening(procedure)
    first, names = assurance.run(data).rows[0], Study(**data).names
    found = assurance.run(data | {"assumed": {name: first[name] for name in names}}).rows[0]
    assert found["power_assumed"] == pytest.approx(first["power"], abs=2e-3 if "two" in data["alternative"] else 1e-9)


def timed(**parameters):
    given = {"hazard_ratio": 0.7, "subjects": 400, "accrual": 12, "max_duration": 24} | parameters
    return study("survival-event-driven", "logrank", given, {"events": 300}, alternative="less")


def logrank(**parameters):
    return study("survival-logrank", "logrank", {"hazard_ratio": 0.7} | parameters, 100, alternative="less")


@pytest.mark.parametrize(
    ("data", "assumed", "same"),
    [
        (means() | {"parameters": {"difference": 1, "variance": lognormal(2, 1)}}, {"sd": 2}, means(sd=2)),
        (proportions(beta(5, 5), beta(4, 6)), {"difference": 0.2}, proportions(0.6, 0.4)),
        (proportions() | {"parameters": {"difference": normal(0.1, 0.01), "p2": 0.4}}, {"p1": 0.6}, proportions(0.6)),
        (logrank(), {"log_hazard_ratio": math.log(0.6)}, logrank(hazard_ratio=0.6)),
        (timed(survival2=0.3, landmark=12), {"median2": 15}, timed(median2=15)),
        (timed(median2=9), {"survival2": 0.5, "landmark": 15}, timed(median2=15)),
        (timed(median2=9), {"delay": 3}, timed(median2=9, delay=3)),
    ],
)
def test_a_value_may_be_stated_another_way(data, assumed, same):
    assert row(data | {"assumed": assumed})["power_assumed"] == pytest.approx(row(same)["power"])


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        (means(assumed={"diference": 5}), "assumed.diference", "Did you mean “difference”"),
        (means(assumed={"sd": -1}), "assumed.sd", "assumed standard deviation"),
        (means(assumed={"sd": [1, 2]}), "assumed.sd", "one number"),
        (means(assumed={"sd": normal(1, 2)}), "assumed.sd", "one number"),
        (means(assumed=5), "assumed", "named values"),
        (means(assumed={"sd": 2, "variance": 4}), "assumed.variance", "Assume only one"),
        (means(**ON_POWER), "assumed", "needs at least one"),
        (means(assumed={"sd": 2}, solve_for="effect_size", target=0.8, **ON_POWER), "criterion", "Leave"),
        (proportions(assumed={"difference": 0.7}), "assumed.difference", "is 1.1"),
        (timed(median2=9) | {"assumed": {"survival2": 0.5}}, "assumed.survival2", "no single meaning"),
        (timed(median2=9) | {"assumed": {"subjects": 200}}, "assumed", "do not fit this trial"),
        (logrank() | {"assumed": {"event_probability": 0.5}}, "assumed.event_probability", "not a parameter of this"),
        (
            logrank(median2=9, accrual=9, follow_up=9) | {"assumed": {"event_probability": 0.5}},
            "assumed.event_probability",
            "no single meaning",
        ),
    ],
)
def test_what_has_no_clear_meaning_is_refused_by_name(data, field, words):
    with pytest.raises(InputError) as refusal:
        assurance.run(data)
    assert (refusal.value.field, words in refusal.value.message) == (field, True), refusal.value.message


def test_only_the_rows_in_which_the_values_are_impossible_are_lost():
    rows = assurance.run(proportions(0.9, [0.4, 0.85], assumed={"difference": 0.2})).rows
    assert [(one["status"], one["power_assumed"] is None) for one in rows] == [("ok", False), ("impossible", True)]


def test_a_poor_formula_is_measured_at_the_assumed_values():
    data = proportions(beta(500, 500), beta(490, 510), 40, assumed={"p1": 0.12, "p2": 0.005})
    exact = row(data | {"power_method": "exact"})["power_assumed"]
    (warning,) = (words for words in assurance.run(data).warnings if words.startswith("At the assumed values"))
    assert f"exact power gives about {exact:.1%}" in warning
    assert not focus(data).origin.discrepancy
    assert focus(data | ON_POWER).origin.discrepancy


def test_a_poor_formula_with_looks_is_measured_at_the_assumed_values():
    looks = {"looks": [0.5], "efficacy": {"rule": "pocock"}}
    data = proportions(beta(500, 500), beta(490, 510), 40, interim=looks, assumed={"p1": 0.12, "p2": 0.005}, **ON_POWER)
    (plain,) = (
        words for words in assurance.run(proportions(0.12, 0.005, 40, interim=looks)).warnings if "is off" in words
    )
    assert f"At the assumed values, t{plain[1:]}" in assurance.run(data).warnings


def test_the_values_are_saved_with_the_study():
    saved = Study(**means(normal(4, 2), assumed={"difference": 5}, **ON_POWER))
    assert Study.from_dict(saved.to_dict()) == saved != saved.model_copy(update={"assumed": {"difference": 4}})
    assert "assumed" not in Study(**means()).to_dict()
