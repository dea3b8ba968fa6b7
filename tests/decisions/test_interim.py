"""Interim looks through the whole engine. The bounds themselves are held to rpact in test_boundaries.py."""

import numpy as np
import pytest
from scipy import special, stats

import assurance
from assurance import InputError, Study
from assurance.engine.model.estimates import critical_estimate, estimate_at_z
from assurance.engine.supplements import insight
from assurance.engine.supplements.simulation import simulate
from assurance.power.student import _probit_of_upper_tail
from tests.studies import beta, focus, lognormal, means, normal, proportions, row, solving, study

LESS = {"alternative": "less"}
DESIGNS = {
    "t": means(normal(0.8, 0.4), 3, 150, "t"),
    "proportions": proportions(beta(60, 60), beta(48, 72), {"n1": 500, "n2": 420}, "farrington-manning", null=-0.01),
    "welch": study("means-unequal-variance", "welch", {"difference": normal(1, 0.4), "sd1": 4, "sd2": 2}, 160),
    "clusters": study("cluster-means", "t", {"difference": normal(0.2, 0.1), "sd": 1, "icc": 0.1, "m1": 20}, 60),
    "rates": study("rates-ratio", "wald", {"rate_ratio": lognormal(-0.2, 0.1), "rate2": 2}, 150, **LESS),
    "survival": study("survival-logrank", "logrank", {"hazard_ratio": lognormal(-0.3, 0.1)}, 130, **LESS),
}
EFFICACY = [
    {"rule": "obrien-fleming"},
    {"rule": "pocock"},
    {"rule": "hwang-shih-decani", "gamma": -2},
    {"rule": "kim-demets", "rho": 3},
    {"rule": "wang-tsiatis", "delta": 0.25},
    {"rule": "haybittle-peto"},
    {"rule": "none"},
]


def random_plan(seed):
    rng = np.random.default_rng(seed)
    looks = sorted(map(float, rng.choice(np.arange(2, 10) / 10, rng.integers(1, 5), replace=False)))
    futility = [
        None,
        {"rule": "pocock", "beta": 0.1},
        {"rule": "z", "values": [float(z) for z in rng.uniform(-1, 0.5, len(looks))]},
        {"rule": "conditional-power", "values": [0.05] + [None] * (len(looks) - 1)},
    ][seed % 4]
    return {"looks": looks, "efficacy": EFFICACY[seed % 7], "futility": futility, "binding": seed % 4 == 2}


def each(found, key):
    return np.array([value for name, value in found.items() if name.startswith(f"{key}_at_")])


@pytest.mark.parametrize("seed", range(12))
def test_the_chances_of_stopping_add_up(seed):
    plan = random_plan(seed)
    found = row(list(DESIGNS.values())[seed % 6] | {"interim": plan})
    success, futility = each(found, "success"), each(found, "futility")
    early = success[:-1] + futility
    assert success.sum() == pytest.approx(found["assurance"], abs=2e-6)
    assert success.sum() + futility.sum() <= 1
    expected = (early @ plan["looks"] + 1 - early.sum()) * found.get("k", found["n"])
    assert found["expected_n"] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", range(14))
def test_alpha_is_spent_exactly(seed):
    plan = random_plan(seed)
    sides = {"alternative": "two-sided", "alpha": 0.05} if not plan["futility"] else {}
    chosen = focus(means(0, test="t", interim=plan, **sides))
    alpha = chosen.row["alpha"]
    assert sum(chosen.model.decision.plan.alpha_spent()) == pytest.approx(alpha, abs=1e-8)
    if plan["binding"] or not plan["futility"]:
        assert chosen.row["power"] == pytest.approx(alpha, abs=1e-8)
    else:
        assert chosen.row["power"] < alpha


@pytest.mark.parametrize("name", DESIGNS)
def test_a_look_that_cannot_stop_changes_nothing(name):
    data = DESIGNS[name]
    idle = row(data | {"interim": {"looks": [0.3], "efficacy": {"rule": "none"}}})
    assert idle["assurance"] == pytest.approx(row(data)["assurance"], abs=1e-6)
    one, two = (
        row(data | {"interim": {"looks": looks, "efficacy": {"rule": "shares", "values": shares}}})
        for looks, shares in (([0.6], [0.2]), ([0.3, 0.6], [None, 0.2]))
    )
    assert (two["assurance"], two["expected_n"]) == pytest.approx((one["assurance"], one["expected_n"]), rel=1e-6)


@pytest.mark.parametrize("name", DESIGNS)
def test_every_chance_of_stopping_against_simulated_trials(name):
    plan = {"looks": [0.4, 0.7], "efficacy": {"rule": "pocock"}, "futility": {"rule": "z", "values": [0.1, 0.8]}}
    chosen = focus(DESIGNS[name] | {"interim": plan})
    simulated = simulate(chosen.model, 8000)
    for key in ("success_at_1", "success_at_2", "success_at_3", "futility_at_1", "futility_at_2"):
        low, high = simulated.of(key).interval(0.9999)
        assert low - 0.005 <= chosen.row[key] <= high + 0.005


def test_a_normal_prior_makes_the_statistics_jointly_normal():
    found = row(means(normal(0.5, 0.6), alternative="two-sided", alpha=0.05, interim={"looks": [0.5]}))
    roots, se = np.sqrt([0.5, 1]), 3 * np.sqrt(2 / 100)
    covariance = np.array([[1, roots[0]], [roots[0], 1]]) + np.outer(roots, roots) * (0.6 / se) ** 2
    joint = stats.multivariate_normal(roots * 0.5 / se, covariance, abseps=1e-10, releps=1e-10)
    first, second = found["z_efficacy_1"], found["z_efficacy_2"]
    later = joint.cdf([first, 50], lower_limit=[-first, second])
    early = stats.norm.sf(first, joint.mean[0], np.sqrt(covariance[0, 0]))
    assert (found["favourable_at_1"], found["favourable_at_2"]) == pytest.approx((early, later), abs=1e-6)
    assert found["assurance_favourable"] == pytest.approx(early + later, abs=1e-6)
    assert found["assurance"] == pytest.approx(1 - joint.cdf([first, second], lower_limit=[-first, -second]), abs=1e-6)


@pytest.mark.parametrize("df", [4, 30, 500])
def test_the_drift_of_a_t_test_goes_on_where_its_power_rounds_to_one(df):
    t, ncp = stats.t.isf(0.025, df), np.linspace(-60, 60, 481)
    probit = _probit_of_upper_tail(t, df, ncp)
    plain = np.abs(probit) < 4
    assert probit[plain] == pytest.approx(special.ndtri(stats.nct.sf(t, df, ncp[plain])), abs=1e-5)
    assert 0.1 < np.diff(probit).min() <= np.diff(probit).max() < 0.3


def test_solving_for_size_and_for_effect_invert_power():
    data = means(0.9, test="t", interim={"looks": [0.5], "futility": {"rule": "effect", "values": [0.2]}})
    n = row(data | {"size": {}} | solving(0.8))["n1"]
    assert row(data | {"size": {"n1": n - 1}})["power"] < 0.8 <= row(data | {"size": {"n1": n}})["power"]
    effect = row(data | {"parameters": {"sd": 3}, "solve_for": "effect_size", "target": 0.8})["effect"]
    assert row(data | {"parameters": {"difference": effect, "sd": 3}})["power"] == pytest.approx(0.8, abs=1e-7)


def test_the_split_and_sensitivity_follow_the_plan():
    chosen = focus(means(normal(1, 0.5), interim={"looks": [0.5], "futility": {"rule": "z", "values": [1]}}))
    assert sum(part.assurance for part in insight.split(chosen.model)) == pytest.approx(
        chosen.row["assurance"], abs=2e-6
    )
    assert insight.sensitivities(chosen.model)[0].if_known == pytest.approx(chosen.row["power"], abs=1e-6)


def test_an_unreachable_row_has_the_same_keys():
    reached, not_reached = assurance.run(
        means(normal(1, 1), size={}, interim={"looks": [0.5]}, **solving([0.5, 0.99]))
    ).rows
    assert list(reached) == list(not_reached)
    assert not_reached["expected_n"] is None


def test_bounds_as_observed_effects():
    model = focus(means(size=50, test="t", interim={"looks": [0.5]})).model
    (tail,), first = model.trial.hypothesis.tails, model.decision.bounds.efficacy[0]
    by_t = stats.t.isf(stats.norm.sf(first), 48) * 3 * np.sqrt(2 / 25)
    assert estimate_at_z(model, first, 0.5, tail) == pytest.approx(by_t, rel=1e-9)
    events = focus(study("survival-logrank", "logrank", {"hazard_ratio": 0.7}, 200, **LESS)).model
    assert critical_estimate(events) == pytest.approx(np.exp(-stats.norm.isf(0.025) * 2 / np.sqrt(400)))


def test_given_bounds_that_spend_too_much_alpha():
    def warnings(values):
        return assurance.run(means(interim={"looks": [0.5], "efficacy": {"rule": "z", "values": values}})).warnings

    # Two looks at the one-sided 2.5% level have an overall 4.16% (Armitage, McPherson and Rowe, 1969: 8.3% two-sided).
    assert "overall alpha of 0.0416" in warnings([1.96, 1.96])[0]
    assert not warnings([2.797, 1.977])


def test_too_few_events_at_the_first_look():
    def warned(look):
        found = assurance.run(proportions(0.1, 0.05, 500, interim={"looks": [look]})).warnings
        return any("first look" in warning for warning in found)

    assert (warned(0.3), warned(0.5)) == (True, False)


def test_futility_on_the_effect_above_efficacy_marks_only_the_sizes_where_it_is():
    plan = {"looks": [0.5], "futility": {"rule": "effect", "values": [1]}}
    assert [found["status"] for found in assurance.run(means(size=[50, 5000], interim=plan)).rows] == [
        "ok",
        "impossible",
    ]


def test_a_search_passes_over_sizes_at_which_the_plan_is_impossible():
    plan = {"looks": [0.5], "futility": {"rule": "effect", "values": [0.6]}}
    assert row(means(0.7, size={}, interim=plan, **solving(0.55)))["status"] == "ok"
    found = row(means(0.7, size={}, interim=plan, **solving(0.9)))
    assert found["status"] == "unreachable"
    assert "futility bound" in found["note"]


@pytest.mark.parametrize(
    ("plan", "more", "field"),
    [
        ({"looks": [0.7, 0.4]}, {}, "interim.looks"),
        ({"looks": [50]}, {}, "interim.looks"),
        ({"looks": 0.5}, {}, "interim.looks"),
        ({}, {}, "interim.looks"),
        ({"looks": [0.5], "binding": "yes"}, {}, "interim.binding"),
        ({"looks": [0.5], "efficacy": {"rule": "effect", "values": [1]}}, {}, "interim.efficacy.rule"),
        ({"looks": [0.5], "futility": {"rule": "z", "values": [3.5]}}, {}, "interim.futility.values"),
        ({"looks": [0.5], "futility": {"rule": "effect", "values": [0, 0]}}, {}, "interim.futility.values"),
        ({"looks": [0.5], "futility": {"rule": "effect", "values": [2]}}, {}, "interim.futility.values"),
        ({"looks": [0.5]}, {"alternative": "equivalence", "bounds": [-0.2, 0.2]}, "interim"),
    ],
)
def test_bad_plans_are_refused_at_their_field(plan, more, field):
    with pytest.raises(InputError) as refusal:
        Study.from_dict(proportions(interim=plan, **more))
    assert refusal.value.field == field


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_is_saved_whole(seed):
    saved = Study.from_dict(means(interim=random_plan(seed)))
    assert Study.from_dict(saved.to_dict()).interim == saved.interim
