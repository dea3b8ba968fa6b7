"""The tests of one proportion, against sums over every count."""

from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy import stats

import assurance
from assurance.engine.supplements.curves import size_curve
from assurance.engine.supplements.simulation import simulate
from tests.studies import beta, focus, row, solving, study

TESTS = {"binomial": {}, "z": {"power_method": "exact"}}


def one_arm(p, n=None, test="binomial", **more):
    return study("proportion-one-group", test, {"p": p}, {} if n is None else {"n": n}, **TESTS[test] | more)


def tails_of(data):
    alpha = data["alpha"] / (2 if data["alternative"] == "two-sided" else 1)
    low, high = data.get("bounds") or [data["null"]] * 2
    both = [(1, low, alpha), (-1, high, alpha)]
    return {"greater": both[:1], "less": both[1:]}.get(data["alternative"], both)


def succeeding(data, n):
    """Whether each count from 0 to n succeeds."""
    x, found = np.arange(n + 1), []
    for sign, null, alpha in tails_of(data):
        if data["test"] == "z":
            found.append(sign * (x - n * null) / np.sqrt(n * null * (1 - null)) > stats.norm.isf(alpha))
        else:
            chances = stats.binom.pmf(x, n, null)[::-sign]
            found.append(np.cumsum(chances)[::-sign] <= alpha * (1 + 1e-11))
    if (threshold := data.get("success", {}).get("estimate")) is not None:
        return found[0] & (sign * (x / n - threshold) > 1e-12)
    return (np.all if "bounds" in data else np.any)(found, axis=0)


def chance(data, n, p=None):
    p, x = p or data["parameters"]["p"], np.arange(n + 1)
    counts = stats.betabinom.pmf(x, n, p["shape1"], p["shape2"]) if isinstance(p, dict) else stats.binom.pmf(x, n, p)
    return counts[succeeding(data, n)].sum()


HYPOTHESES = [
    {"null": 0.2},
    {"null": 0.55, "alternative": "less", "alpha": 0.1},
    {"null": 0.25, "alternative": "two-sided", "alpha": 0.05},
    {"bounds": [0.2, 0.6], "alternative": "equivalence", "alpha": 0.05},
    {"null": 0.2, "success": {"estimate": 0.35}},
    {"null": 0.6, "alternative": "less", "success": {"estimate": 0.45}},
]


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("hypothesis", HYPOTHESES, ids=str)
def test_assurance_alpha_and_counts_are_those_of_the_rejection_region(test, hypothesis):
    data = one_arm(beta(8, 12), [2, 7, 20, 61, 400], test, **hypothesis)
    significant = {key: value for key, value in data.items() if key != "success"}
    for found in assurance.run(data).rows:
        n, x = found["n"], np.arange(found["n"] + 1)
        assert found["assurance"] == pytest.approx(chance(data, n), abs=1e-6)
        assert found["power"] == pytest.approx(chance(data, n, 0.4), abs=1e-12)
        worst = max(chance(significant, n, null) for _, null, _ in tails_of(data))
        assert found["actual_alpha"] == pytest.approx(worst, abs=1e-12)
        assert test == "z" or found["actual_alpha"] <= data["alpha"]
        needed, allowed = found.get("responders_needed"), found.get("responders_allowed")
        passes = [x >= (n + 1 if needed is None else needed), x <= (-1 if allowed is None else allowed)]
        assert ((np.all if "bounds" in data else np.any)(passes, axis=0) == succeeding(data, n)).all()


@pytest.mark.parametrize("hypothesis", HYPOTHESES, ids=str)
def test_simulated_trials_agree(hypothesis):
    data = one_arm(beta(8, 12), 30, **hypothesis)
    low, high = simulate(focus(data).model, 20_000).interval(0.9999)
    assert low < row(data)["assurance"] < high


@pytest.mark.parametrize(("n", "null", "alpha"), [(2, 0.1, 0.01), (4, 0.5, 0.0625), (5, 0.5, 0.1875)])
def test_a_p_value_equal_to_alpha_is_significant(n, null, alpha):
    p0, data = Fraction(str(null)), one_arm(0.8, n, null=null, alpha=alpha)
    found = row(data)
    p_value = sum(comb(n, x) * p0**x * (1 - p0) ** (n - x) for x in range(found["responders_needed"], n + 1))
    assert p_value == Fraction(str(alpha))
    assert simulate(focus(data).model, 10_000).share == pytest.approx(found["power"], abs=0.02)


SEARCHES = [
    one_arm(0.4, null=0.2, **solving([0.5, 0.8, 0.9])),
    one_arm(0.65, null=0.5, alpha=0.2, **solving([0.8, 0.95])),
    one_arm(0.99, null=0.93, **solving(0.8)),
    one_arm(0.05, null=0.01, test="z", **solving([0.1, 0.8])),
    one_arm(0.005, null=0.04, alternative="less", **solving(0.85)),
    one_arm(0.5, null=0.3, alternative="two-sided", **solving([0.6, 0.9])),
    one_arm(0.06, bounds=[0.01, 0.15], alternative="equivalence", alpha=0.05, **solving([0.3, 0.8])),
    one_arm(beta(9, 11), null=0.25, **solving([0.6, 0.75])),
    one_arm(0.45, null=0.2, success={"estimate": 0.38}, **solving(0.85)),
]


@pytest.mark.parametrize("data", SEARCHES, ids=range(len(SEARCHES)))
def test_a_search_finds_the_first_size_and_the_last_that_falls_short(data):
    sizes = np.arange(2, 330)
    curve = np.array([chance(data, n) for n in sizes])
    for found in assurance.run(data).rows:
        enough = curve >= found["target"]
        assert (found["n"], found["holds_from"]) == (sizes[enough][0], sizes[~enough][-1] + 1)
        assert ("sawtooth" in found["note"]) == (found["n"] != found["holds_from"])


@pytest.mark.parametrize(("p", "null", "sign"), [(0.0005, 0.0001, 1), (0.9995, 0.9999, -1), (0.0002, 0.001, -1)])
def test_a_search_crosses_teeth_that_are_thousands_wide(p, null, sign):
    n = np.arange(2, 40_000)
    rare, rare_null, is_upper = min(p, 1 - p), min(null, 1 - null), (sign > 0) == (p < 0.5)
    tail = stats.binom.sf if is_upper else stats.binom.cdf
    cut = stats.binom.isf(0.025, n, rare_null) if is_upper else stats.binom.ppf(0.025, n, rare_null) - 1
    enough = tail(cut, n, rare) >= 0.8
    found = row(one_arm(p, null=null, alternative="greater" if sign > 0 else "less", **solving(0.8)))
    assert (found["n"], found["holds_from"]) == (n[enough][0], n[~enough][-1] + 1)


def test_a_target_reached_only_on_a_hump_does_not_hold():
    data = one_arm(beta(20, 30), null=0.2, success={"estimate": 0.43}, **solving(0.38))
    found, first = row(data), next(n for n in range(2, 100) if chance(data, n) >= 0.38)
    assert (found["n"], found["holds_from"]) == (first, None)
    assert "does not keep holding" in found["note"]


def test_an_unreachable_target_gives_the_most_that_any_tooth_reaches():
    data = one_arm(0.4, null=0.2, **solving(0.9)) | {"size": {"max": 40}}
    found, best = row(data), max(chance(data, n) for n in range(2, 41))
    assert (found["status"], found["n"], found["responders_needed"]) == ("unreachable", None, None)
    assert f"{best:.1%}" in found["note"]


def test_alpha_itself_is_out_of_reach_on_the_null():
    assert row(one_arm(0.3, null=0.3, **solving(0.025)))["status"] == "unreachable"


def test_a_size_near_the_ceiling_is_given_with_its_doubt():
    found = row(one_arm(beta(8, 12), null=0.3, **solving(0.815)))
    cut = stats.binom.isf(0.025, found["n"], 0.3)
    assert stats.beta.sf(cut / found["n"], 8, 12) == pytest.approx(0.815, abs=2e-5)
    assert "uncertain by up to" in found["note"]


def test_the_largest_trial_is_as_the_normal_approximation_says():
    exact = row(one_arm(0.30004, 10**9, null=0.3))
    assert exact["power"] == pytest.approx(stats.norm.cdf(0.00004 / (0.21e-9) ** 0.5 - 1.959964), abs=1e-4)
    assert 0.02499 < exact["actual_alpha"] <= 0.025


def test_the_curve_has_every_corner():
    data = one_arm(0.1, 150, null=0.03)
    chosen = focus(data)
    curve = size_curve(chosen.variant, chosen.origin.allocation, 20, 300, 12)
    sizes = np.arange(20, 301)
    drawn = np.interp(sizes, np.ravel(curve.sizes), curve.success)
    assert drawn == pytest.approx([chance(data, n) for n in sizes], abs=1e-3)


def test_rows_of_both_tests_have_the_same_keys():
    data = one_arm(0.4, null=0.2, **solving(0.8)) | {"test": ["binomial", "z"]}
    exact, approximate = assurance.run(data).rows
    assert exact.keys() == approximate.keys() and not {"n1", "n2"} & exact.keys()
    # Fleming's formula.
    z = stats.norm.isf([0.025, 0.2])
    assert approximate["n"] == np.ceil(((z[0] * 0.16**0.5 + z[1] * 0.24**0.5) / 0.2) ** 2)


def test_several_trials_share_the_proportion():
    data = one_arm(beta(8, 12), 30, null=0.2, success={"trials": 3, "needed": 2})
    needed = row(data)["responders_needed"]
    expected = stats.beta(8, 12).expect(lambda p: stats.binom.sf(1, 3, stats.binom.sf(needed - 1, 30, p)))
    assert row(data)["assurance"] == pytest.approx(expected, abs=1e-6)


def test_the_critical_estimate_is_a_count_over_n():
    assert row(one_arm(0.6, 41, null=0.4, alpha=0.1, success={"estimate": 0.45}))["critical_estimate"] == 21 / 41


def test_observed_responders_give_the_score_statistic():
    data = one_arm(beta(8, 12), 100, "z", null=0.3, power_method="approximate")
    found = row(data | {"observed": {"responders": [21], "sizes": [50]}})
    assert (found["observed_information"], found["observed_z"]) == pytest.approx((0.5, 6 / (50 * 0.21) ** 0.5))


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        (one_arm(0.4, 30), "null", "historical"),
        (one_arm(0.4, 30, null=20), "null", "enter 0.2"),
        (one_arm(0.4, null=0.2) | {"size": {"n1": 30}}, "size.n1", "not a size of this design"),
        (one_arm(0.4, 30, null=0.2, hypothesis="non-inferiority", higher="worse"), "hypothesis", "does not test"),
    ],
)
def test_refusals(data, field, words):
    with pytest.raises(assurance.InputError, match=words) as refusal:
        assurance.run(data)
    assert refusal.value.field == field
