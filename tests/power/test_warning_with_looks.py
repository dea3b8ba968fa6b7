"""The warning about a trial with looks, or one under way: the figure that it names, its two values, and its advice."""

import re

import pytest

import assurance
from assurance.engine.supplements.simulation import simulate
from tests.benchmarks import looks
from tests.power.test_warning import SIZES, is_quiet, odds_ratio
from tests.studies import beta, focus, lognormal, means, normal, proportions, row, solving, study
from tests.survival.designs import event_driven, logrank

HALFWAY = {"looks": [0.5]}
THIRDS = {"looks": [1 / 3, 2 / 3], "futility": {"rule": "z", "values": [0, 0.8]}}
COMPARISON = re.compile(r"puts the (.+?) at ([\d.]+)%, where .+? gives about ([\d.]+)%")


def warned(data):
    """The formula's figure and the closer one by their words, with the one most off first; the warning; the advice."""
    result = assurance.run(data)
    (warning,) = (found for found in result.warnings if found.startswith(looks.WARNING))
    figures = {words: (float(ours) / 100, float(real) / 100) for words, ours, real in COMPARISON.findall(warning)}
    return figures, warning, [advice.changes for advice in result.advice]


def one_arm(n=20, mean=0.75, **more):
    return study("mean-one-group", "t", {"mean": mean, "sd": 1}, {"n": n}, interim=HALFWAY) | more


def test_a_small_t_test_is_told_its_own_stopping_chance_and_each_look_mends_it():
    figures, _, advice = warned(one_arm())
    ((words, (ours, real)),) = figures.items()
    key, simulated = ("success_at_1", 0.1305) if "look 1" in words else ("success_at_2", 0.7567)
    assert ours == pytest.approx(row(one_arm())[key], abs=0.0005)
    assert real == pytest.approx(simulated, abs=0.005)
    assert advice == [{"power_method": "each-look"}]
    assert is_quiet(one_arm(power_method="each-look"))


def test_only_the_criterion_withholds_an_answer():
    assert assurance.run(one_arm()).origins[0].discrepancy is None
    data = odds_ratio({"ratio": 2}, interim=HALFWAY, **solving(0.9))
    found = row(data)
    exact = row(odds_ratio({"n1": found["n1"], "n2": found["n2"]}, interim=HALFWAY, power_method="exact"))
    assert found["note"].startswith("Do not use this row.")
    assert f"{found['assurance']:.1%}, where exact power gives about {exact['assurance']:.1%}" in found["note"]


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"criterion": "assurance_favourable", "alternative": "two-sided", "higher": "better", "alpha": 0.1},
        {"criterion": "conditional_assurance", "relevant": 1.2},
        {"success": {"trials": 2}},
        {"success": {"estimate": 0.9}, "parameters": {"odds_ratio": lognormal(0.24, 0.2), "p2": 0.22}},
        {"power_method": "each-look"},
        {"observed": {"look": 1}},
        {"observed": {"responders": [10, 15], "sizes": [35, 70]}, "success": {"trials": 2}},
    ],
)
def test_every_gap_in_a_test_of_counts_is_that_of_exact_power(more):
    data = odds_ratio(SIZES, {"odds_ratio": lognormal(0.24, 0.2), "p2": beta(22, 78)}, interim=THIRDS) | more
    result, exact = assurance.run(data), row(data | {"power_method": "exact"})
    real = {key: exact[key] - result.rows[0][key] for key in exact if "_at_" in key or key == "predictive"}
    real[result.study.criterion] = exact[result.study.criterion] - result.rows[0][result.study.criterion]
    found = {gap.key: gap.value for gap in result.origins[0].check.all_gaps}
    assert found.keys() >= {key for key, gap in real.items() if abs(gap) > 0.018} != set()
    assert found == pytest.approx({key: real[key] for key in found}, abs=0.003)
    assert [advice.changes for advice in result.advice] == [{"power_method": "exact"}]


@pytest.mark.parametrize(
    "data",
    [
        study("rates-ratio", "wald", {"rate_ratio": 3, "rate2": 0.3}, 40),
        study("rates-ratio", "wald", {"rate_ratio": lognormal(1, 0.2), "rate2": 3, "dispersion": 1.5}, 15),
        study("cluster-proportions", "z-unpooled", {"p1": 0.4, "p2": 0.25, "icc": 0.1, "m1": 40}, 9),
        event_driven(60, 2, hazard_ratio=0.45, subjects=100),
        logrank(300, 100, hazard_ratio=0.65, event_probability=0.6),
        one_arm(16, 0.6, power_method="each-look", success={"estimate": 0.53}),
    ],
)
def test_without_a_closer_method_the_figures_are_those_of_full_trials_and_nothing_is_advised(data):
    data = {"interim": THIRDS} | data
    result, trials = assurance.run(data), simulate(focus(data).model, 30_000)
    assert result.origins[0].check.all_gaps
    for gap in result.origins[0].check.all_gaps:
        real = trials.share if gap.key == "assurance" else trials.of(gap.key).share
        assert result.rows[0][gap.key] + gap.value == pytest.approx(real, abs=0.015)
    assert not result.advice


def test_schoenfelds_formula_with_looks_points_to_lakatos():
    data = logrank(154, 308, hazard_ratio=0.65, median2=12, accrual=12, follow_up=6) | {"interim": HALFWAY}
    figures, _, advice = warned(data)
    assert advice == [{"power_method": "lakatos"}]
    assert figures["power"][1] == pytest.approx(simulate(focus(data).model).share, abs=0.01)


def test_a_z_in_place_of_counts_is_measured_and_the_counts_are_asked_for():
    counts = proportions(power_method="exact", observed={"responders": [28, 22], "sizes": [50, 50]})
    exact = row(counts)
    figures, warning, advice = warned(counts | {"observed": {"information": 0.5, "z": exact["observed_z"]}})
    assert figures["chance of success from here"][1] == pytest.approx(exact["predictive"], abs=0.012)
    assert "Give the counts" in warning
    assert not advice


def test_a_z_is_continued_from_the_tables_that_give_it_and_not_from_their_neighbours():
    parameters = {"odds_ratio": lognormal(-0.574, 0.3), "p2": beta(34.6, 18.4)}
    more = {"alternative": "less", "alpha": 0.1, "null": 1, "higher": "worse", "power_method": "exact"}
    data = odds_ratio({"n1": 54, "n2": 39}, parameters, success={"estimate": 0.6346, "trials": 2}, **more)
    data["observed"] = {"information": 0.45, "z": 0.8167}
    successes, trials = looks.under_way(focus(data).model, 1)["predictive"]
    assert warned(data)[0]["chance of success from here"][1] == pytest.approx(successes / trials, abs=0.012)


def test_advice_follows_the_figure_that_it_mends():
    _, warning, advice = warned(proportions(observed={"information": 0.5, "z": 1.2}))
    assert re.search(r"from here .* Give the counts .* the power .* Use exact power", warning)
    assert advice == [{"power_method": "exact"}]


def test_a_z_that_stands_for_all_of_one_groups_subjects_is_refused():
    data = study("proportion-one-group", "binomial", {"p": 0.5}, {"n": 30}, null=0.2)
    with pytest.raises(assurance.InputError, match="makes no interim analysis"):
        assurance.run(data | {"observed": {"information": 0.99, "z": 2}})


def test_an_estimate_alone_is_warned_of_where_the_standard_deviation_is_in_doubt():
    data = means(0.2, lognormal(0, 0.5), 400, observed={"estimate": 0.2, "so_far": 560})
    figures, warning, _ = warned(data)
    successes, trials = looks.under_way(focus(data).model, 1)["predictive"]
    assert figures["chance of success from here"][1] == pytest.approx(successes / trials, abs=0.012)
    assert "Give the estimate's confidence interval" in warning


@pytest.mark.parametrize(
    "data",
    [
        means(normal(0.22, 0.08), 1, 400, "t", interim=THIRDS),
        means(normal(0.22, 0.08), 1, 400, "t", interim=HALFWAY, observed={"information": 0.5, "z": 1.5}),
        means(1, 3, 90, interim=THIRDS, alternative="two-sided", success={"trials": 2}),
        event_driven(330, hazard_ratio=lognormal(-0.35, 0.15)) | {"interim": THIRDS},
    ],
)
def test_a_large_ordinary_trial_is_cleared_without_being_measured(data):
    assert assurance.run(data).origins[0].check is None


@pytest.mark.parametrize("kind", ["t and z, one group", "Welch", "One proportion"])
def test_a_short_sweep_finds_no_miss_and_no_false_alarm(kind):
    outcomes = [looks.outcome(kind, seed) for seed in range(8)]
    assert any(one.largest > looks.MISS for one in outcomes)
    assert not [one for one in outcomes if one.is_missed or one.is_needless]
