"""One mean, crossovers and ratios of means, against trials drawn subject by subject and against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import assurance
from assurance.engine.supplements.simulation import simulate
from tests.studies import focus, lognormal, normal, row, solving, study

TRIALS = 20_000
CASES = {
    "mean-one-group": ({"mean": 0.5, "sd": 1.2}, {"n": 9}, -0.5, [-0.6, 1.8], 0.45),
    "means-crossover": ({"difference": 0.5, "sd": 0.9}, {"n1": 7, "n2": 4}, -0.5, [-0.6, 1.8], 0.45),
    "means-ratio": ({"ratio": 1.1, "cv": 0.8}, {"n1": 12, "n2": 6}, 0.5, [0.45, 3], 1.05),
    "means-ratio-crossover": ({"ratio": 1.1, "cv": 0.6}, {"n1": 4, "n2": 7}, 0.6, [0.6, 2.2], 1.05),
}
"""Parameters, sizes, a null, equivalence bounds and a threshold for the estimate."""


def least_squares(outcomes, *columns):
    """The first column's coefficient in each trial, its standard error and the degrees of freedom."""
    design = np.column_stack(columns)
    fitted, squares, rank, _ = np.linalg.lstsq(design, outcomes, rcond=None)
    df = len(design) - rank
    return fitted[0], np.sqrt(squares / df * np.linalg.inv(design.T @ design)[0, 0]), df


def analysed_trials(procedure):
    """From every subject's data, by the linear model that the trial would use. Ratios are on the log scale."""
    parameters, size, *_ = CASES[procedure]
    rng, (effect, spread) = np.random.default_rng(5), parameters.values()
    if "ratio" in procedure:
        effect, spread = math.log(effect), math.sqrt(math.log(1 + spread**2))
    if "n" in size:
        before = rng.normal(100, 15, (size["n"], TRIALS))
        after = before + rng.normal(effect, spread, before.shape)
        return least_squares(after - before, np.ones(size["n"]))
    first = np.repeat([1.0, 0.0], [size["n1"], size["n2"]])
    if "crossover" not in procedure:
        outcomes = 4 + effect * first[:, None] + rng.normal(0, spread, (len(first), TRIALS))
        return least_squares(outcomes, first, np.ones(len(first)))
    treated, period = np.append(first, 1 - first), np.repeat([0.0, 1.0], len(first))
    subjects = np.tile(np.eye(len(first)), (2, 1))
    levels, errors = rng.normal(4, 3, (len(first), TRIALS)), rng.normal(0, spread, (len(treated), TRIALS))
    outcomes = subjects @ levels + (effect * treated + 0.7 * period)[:, None] + errors
    return least_squares(outcomes, treated, period, subjects)


@pytest.mark.parametrize("procedure", CASES)
def test_power_and_the_simulator_agree_with_trials_of_subjects(procedure):
    parameters, size, null, bounds, threshold = CASES[procedure]
    estimate, se, df = analysed_trials(procedure)
    scale, reach = math.log if "ratio" in procedure else float, stats.t.isf(0.025, df) * se
    low, high = estimate - reach, estimate + reach
    outcomes = [
        ({"null": null}, low > scale(null)),
        ({"null": bounds[1], "alternative": "less"}, high < scale(bounds[1])),
        ({"null": null, "alternative": "two-sided", "alpha": 0.05}, (low > scale(null)) | (high < scale(null))),
        ({"bounds": bounds, "alternative": "equivalence"}, (low > scale(bounds[0])) & (high < scale(bounds[1]))),
        ({"null": null, "success": {"estimate": threshold}}, (low > scale(null)) & (estimate > scale(threshold))),
    ]
    for hypothesis, succeeded in outcomes:
        data = study(procedure, "t", parameters, size, **hypothesis)
        power = row(data)["power"]
        noise = 4 * math.sqrt(power * (1 - power) / TRIALS)
        assert 0.2 < power < 0.9
        assert succeeded.mean() == pytest.approx(power, abs=noise)
        assert simulate(focus(data).model, TRIALS).share == pytest.approx(power, abs=noise)


@pytest.mark.parametrize("procedure", CASES)
def test_interim_looks_agree_with_simulated_trials(procedure):
    parameters, size, *_ = CASES[procedure]
    effect, spread = parameters
    modest = {effect: 1.16 if "ratio" in procedure else 0.27, spread: parameters[spread]}
    plan = {"looks": [0.4, 0.7], "futility": {"rule": "effect", "values": [1.05 if "ratio" in procedure else 0.1] * 2}}
    data = study(procedure, "t", modest, {key: 15 * n for key, n in size.items()}, interim=plan)
    found = row(data)
    low, high = simulate(focus(data).model, TRIALS).interval(0.9999)
    assert found["futility_at_1"] > 0.05 and low < found["power"] < high


def test_a_normal_prior_on_one_mean_with_known_sd_has_a_closed_form():
    data = study("mean-one-group", "z", {"mean": normal(0.5, 0.3), "variance": 4}, {"n": 60}, null=0.1)
    se = 2 / math.sqrt(60)
    expected = stats.norm.cdf((0.4 - stats.norm.isf(0.025) * se) / math.hypot(se, 0.3))
    assert row(data)["assurance"] == pytest.approx(expected, abs=1e-6)
    low, high = simulate(focus(data).model, TRIALS).interval(0.9999)
    assert low < expected < high


@pytest.mark.parametrize(("procedure", "periods"), [("means-ratio", 1), ("means-ratio-crossover", 2)])
def test_a_lognormal_prior_on_a_ratio_gives_a_noncentral_t(procedure, periods):
    data = study(procedure, "t", {"ratio": lognormal(-0.05, 0.08), "cv": 0.3}, {"n1": 14, "n2": 9}, null=0.8)
    se = math.sqrt(math.log(1.09) * (1 / 14 + 1 / 9) / periods)
    wider = math.hypot(se, 0.08)
    expected = stats.nct.sf(stats.t.isf(0.025, 21) * se / wider, 21, (-0.05 - math.log(0.8)) / wider)
    assert row(data)["assurance"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("n", [2, 5, 30])
def test_equivalence_of_one_mean_is_exact(n):
    se, t = 1 / math.sqrt(n), stats.t.isf(0.05, n - 1)
    sample_sd = stats.chi(n - 1, scale=(n - 1) ** -0.5)

    def both_reject(s):
        return sample_sd.pdf(s) * (stats.norm.cdf(0.7 / se - t * s) - stats.norm.cdf(-0.9 / se + t * s))

    equivalence = {"alternative": "equivalence", "bounds": [-0.8, 0.8], "alpha": 0.05}
    found = row(study("mean-one-group", "t", {"mean": 0.1, "sd": 1}, {"n": n}, **equivalence))
    assert found["power"] == pytest.approx(integrate.quad(both_reject, 0, 0.8 / se / t)[0], abs=1e-8)


def bioequivalence(parameters, size=12, **more):
    usual = {"alternative": "equivalence", "bounds": [0.8, 1.25], "alpha": 0.05}
    return study("means-ratio-crossover", "t", parameters, size, **usual | more)


def test_the_variance_of_logs_stands_for_the_cv():
    by_cv = row(bioequivalence({"ratio": 0.95, "cv": 0.25}))
    by_variance = row(bioequivalence({"ratio": 0.95, "log_variance": math.log(1.0625)}))
    assert (by_variance["power"], by_variance["cv"]) == pytest.approx((by_cv["power"], 0.25))


def test_a_pilot_of_three_gives_a_variance_too_wide_for_a_float_cv_and_still_an_answer():
    pilot = {"source": {"kind": "cv", "cv": 0.2, "n": 3, "log_variance": True}}
    data = bioequivalence({"ratio": 0.95, "log_variance": pilot}, 30)
    low, high = simulate(focus(data).model, TRIALS).interval(0.9999)
    assert low < row(data)["assurance"] < high


def test_dropout_inflates_each_sequence_and_the_one_group():
    crossover = row(bioequivalence({"ratio": 0.95, "cv": 0.2}, {}, dropout=0.15, **solving(0.8)))
    assert [crossover[key] for key in ("n", "enrol1", "enrol2", "enrol")] == [20, 12, 12, 24]
    single = row(study("mean-one-group", "t", {"mean": 1, "sd": 2}, {"n": 21}, dropout=0.3))
    assert single["enrol"] == 30 and not {"n1", "n2", "enrol1"} & single.keys()


def test_an_observed_ratio_gives_its_statistic_and_information():
    data = study("means-ratio-crossover", "t", {"ratio": lognormal(0, 0.1), "cv": 0.4}, 200, null=0.9)
    se = math.sqrt(math.log(1.16) / 100)
    low, high = np.exp(np.array([-1, 1]) * stats.norm.isf(0.05) * se)
    found = row(data | {"observed": {"estimate": 1, "low": low, "high": high, "level": 0.9}})
    assert (found["observed_z"], found["observed_information"]) == pytest.approx((-math.log(0.9) / se, 0.5), abs=2e-3)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (bioequivalence({"ratio": 0.95, "cv": 25}), "If you meant 25%"),
        (bioequivalence({"ratio": 0.95, "cv": 0.2}, bounds=[80, 125]), "enter 0.8 and 1.25"),
        (bioequivalence({"ratio": 1, "cv": 0.08}, {}, **solving(0.8)), "at least 12 evaluable"),
    ],
)
def test_slips_in_a_bioequivalence_study_are_pointed_out(data, words):
    (warning,) = assurance.run(data).warnings
    assert words in warning
