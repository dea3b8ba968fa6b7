"""Exact looks and updates for counts, against a forward sum over every table that is written out here."""

import numpy as np
import pytest
from scipy import signal, stats

import assurance
from assurance.report.sections.protocol import protocol
from tests.studies import beta, focus, normal, proportions, row, solving, study

PLAN = {"looks": [0.35, 0.7], "futility": {"rule": "z", "values": [0, 0.9]}}
EXACT = {"power_method": "exact"}


def pooled_z(x1, n1, x2, n2):
    p = (x1 + x2) / (n1 + n2)
    return (x1 / n1 - x2 / n2) / np.sqrt(np.maximum(p * (1 - p), 1e-12) * (1 / n1 + 1 / n2))


def forward(found, sizes, p1, p2, two_sided=False, threshold=-2, start=(0, 0, 0, 0), first=1):
    """The chances of winning, harm and futility at each analysis, from `start`, which is (x1, n1, x2, n2)."""
    (x1, m1, x2, m2), chances = start, []
    running = np.zeros((m1 + 1, m2 + 1))
    running[x1, x2] = 1
    for k, (n1, n2) in enumerate(sizes, first):
        step = np.outer(*(stats.binom.pmf(np.arange(n + 1), n, p) for n, p in ((n1 - m1, p1), (n2 - m2, p2))))
        running, m1, m2 = signal.convolve(running, step, method="direct"), n1, n2
        a, b = np.arange(n1 + 1)[:, None], np.arange(n2 + 1)
        z, high, low = pooled_z(a, n1, b, n2), found[f"z_efficacy_{k}"], found.get(f"z_futility_{k}")
        harm = (z < -high) & two_sided
        futile = (z <= (-99 if low is None else low + 1e-9)) & ~harm
        won = (z > high) & (a / n1 - b / n2 > threshold + 1e-9)
        chances.append([running[each].sum() for each in (won, harm, futile)])
        running = running * ~((z > high) | harm | futile)
    return np.array(chances).T


def each(found, key):
    return [value for name, value in found.items() if name.startswith(f"{key}_at_")]


@pytest.mark.parametrize(("two_sided", "threshold"), [(False, None), (True, None), (False, 0.27), (True, 0.27)])
def test_every_chance_of_stopping(two_sided, threshold):
    sides = {"alternative": "two-sided", "alpha": 0.4} if two_sided else {}
    keys = EXACT | sides | {"interim": PLAN, "success": {"estimate": threshold}}
    found = row(proportions(0.55, 0.42, {"n1": 50, "n2": 30}, **keys))
    # 17.5 and 10.5 are rounded up.
    sizes = [(18, 11), (35, 21), (50, 30)]
    won, harm, futile = forward(found, sizes, 0.55, 0.42, two_sided, threshold or -2)
    assert each(found, "success") == pytest.approx(won + harm * (threshold is None), abs=1e-6)
    assert each(found, "futility") == pytest.approx(futile[:2], abs=1e-6)
    assert found["power"] == pytest.approx(sum(each(found, "success")))
    if two_sided:
        assert harm.sum() > 0.001
        assert each(found, "favourable") == pytest.approx(won, abs=1e-6)


def test_a_large_trial_whose_tables_are_kept_only_where_they_are_likely():
    found = row(
        proportions(0.06, 0.04, 2400, interim={"looks": [0.5], "futility": {"rule": "z", "values": [1]}}, **EXACT)
    )
    x = np.arange(260)
    step, z = (
        np.outer(stats.binom.pmf(x, 1200, 0.06), stats.binom.pmf(x, 1200, 0.04)),
        pooled_z(x[:, None], 1200, x, 1200),
    )
    going_on = step * ((z > 1) & (z <= found["z_efficacy_1"]))
    final = signal.fftconvolve(going_on, step)[:260, :260][pooled_z(x[:, None], 2400, x, 2400) > found["z_efficacy_2"]]
    assert each(found, "success") == pytest.approx([step[z > found["z_efficacy_1"]].sum(), final.sum()], abs=1e-8)


def test_the_actual_alpha_ignores_futility_that_does_not_bind():
    found = row(proportions(0.55, 0.42, 40, interim=PLAN, **EXACT))
    ignoring = {key: x for key, x in found.items() if "futility" not in key}
    won, _, _ = forward(ignoring, [(14, 14), (28, 28), (40, 40)], 0.42, 0.42)
    assert found["actual_alpha"] == pytest.approx(won.sum(), abs=1e-6)


def test_equal_counts_are_on_a_futility_bound_of_zero_and_stop():
    x = np.arange(15)
    no_better = stats.binom.pmf(x, 14, 0.42) @ stats.binom.cdf(x, 14, 0.55)
    assert row(proportions(0.55, 0.42, 40, interim=PLAN, **EXACT))["futility_at_1"] == pytest.approx(no_better)


# By an independent implementation, which sums over the counts of each stage under the prior.
def test_priors_on_each_group_or_on_the_difference():
    plan = {"looks": [0.4, 0.7], "futility": {"rule": "z", "values": [0.3, 1]}}
    data = proportions(beta(30, 20), beta(15, 35), 60, interim=plan, **EXACT)
    expected = [0.14194241, 0.46045575, 0.21536606]
    assert each(row(data), "success") == pytest.approx(expected, abs=1e-6)
    # A correlation of almost nothing takes the prior through the integrator, and not through each group's own counts.
    assert each(row(data | {"correlation": {"between": ["p1", "p2"], "value": 1e-9}}), "success") == pytest.approx(
        expected, abs=2e-6
    )


def one_arm(p, n, test="binomial", **more):
    size = {"n": n} if n else {}
    return study("proportion-one-group", test, {"p": p}, size, **{"null": 0.2, "alpha": 0.05} | more)


def test_the_binomial_test_with_a_look_states_its_rule_in_counts():
    chosen = focus(one_arm(0.4, 50, interim={"looks": [0.5], "futility": {"rule": "z", "values": [0]}}))
    found, x = chosen.row, np.arange(26)
    z = stats.norm.isf(stats.binom.sf(x - 1, 25, 0.2))
    stops, futile, first = z > found["z_efficacy_1"], z <= 0, stats.binom.pmf(x, 25, 0.4)
    needed = int(np.argmax(stats.norm.isf(stats.binom.sf(np.arange(51) - 1, 50, 0.2)) > found["z_efficacy_2"]))
    later = first[~stops & ~futile] @ stats.binom.sf(needed - x[~stops & ~futile] - 1, 25, 0.4)
    assert each(found, "success") == pytest.approx([first[stops].sum(), later])
    assert (found["futility_at_1"], found["responders_needed"]) == pytest.approx((first[futile].sum(), needed))
    words = " ".join(protocol(chosen))
    assert f"efficacy if at least {x[stops].min()} have" in words
    assert f"futility if at most {x[futile].max()} have" in words


@pytest.mark.parametrize(
    "data", [one_arm(0.35, None), one_arm(0.05, None, null=0.01), proportions(0.6, 0.35, {}, **EXACT)]
)
def test_a_search_finds_the_first_size_on_the_sawtooth(data):
    data = data | {"interim": {"looks": [0.5], "futility": {"rule": "z", "values": [0]}}}
    key = "n1" if "p1" in data["parameters"] else "n"
    found = row(data | solving(0.8))[key]
    powers = [one["power"] for one in assurance.run(data | {"size": {key: f"2 to {found} by 1"}}).rows]
    assert max(powers[:-1]) < 0.8 <= powers[-1]


def beta_binomial_predictive(priors, counts, seen, n):
    added = np.arange(n - seen + 1)
    first, second = (
        stats.betabinom.pmf(added, n - seen, a + x, b + seen - x) for (a, b), x in zip(priors, counts, strict=True)
    )
    return first @ (pooled_z(counts[0] + added[:, None], n, counts[1] + added, n) > stats.norm.isf(0.025)) @ second


@pytest.mark.parametrize(
    ("priors", "counts", "seen", "n"),
    [
        (((9, 11), (60, 140)), (48, 39), 100, 200),
        (((29, 33), (19, 43)), (45, 33), 100, 220),
        (((1, 1), (1, 1)), (0, 0), 10, 60),
        (((1, 1), (1, 1)), (310, 270), 3000, 4000),
    ],
)
def test_counts_update_both_groups(priors, counts, seen, n):
    found = row(
        proportions(beta(*priors[0]), beta(*priors[1]), n, observed={"responders": counts, "sizes": [seen] * 2})
    )
    assert (
        abs(found["predictive"] - beta_binomial_predictive(priors, counts, seen, n)) <= found["predictive_error"] < 1e-4
    )


# By an independent implementation.
def test_counts_with_a_prior_on_the_difference():
    parameters = {"difference": normal(0, 0.025), "p2": beta(44, 6)}
    observed = {"responders": [97, 100], "sizes": [125, 125]}
    data = study("proportions-difference", "farrington-manning", parameters, 250, null=-0.1, observed=observed)
    assert row(data)["predictive"] == pytest.approx(0.66168089, abs=1e-5)


def test_counts_face_the_looks_that_are_left():
    found = row(proportions(0.55, 0.42, 60, interim=PLAN, observed={"responders": [16, 11], "sizes": [30, 27]}))
    won, _, _ = forward(found, [(42, 42), (60, 60)], 0.55, 0.42, start=(16, 30, 11, 27), first=2)
    assert found["conditional_power"] == pytest.approx(won.sum(), abs=1e-8)


def test_a_control_count_that_conflicts_with_a_fixed_rate_is_warned_of_and_not_refused():
    result = assurance.run(proportions(beta(5, 5), 0.2, 400, observed={"responders": [120, 100], "sizes": [200, 200]}))
    assert "a control count this far out" in result.warnings[0]


def test_an_estimate_or_a_z_stands_for_a_count_in_the_binomial_test():
    def predictive(**observed):
        return row(one_arm(beta(4, 8), 50, observed=observed))["predictive"]

    expected, z = predictive(responders=[7], sizes=[20]), stats.norm.isf(stats.binom.sf(6, 20, 0.2))
    assert expected == pytest.approx(stats.betabinom.sf(16 - 7 - 1, 30, 4 + 7, 8 + 13), abs=1e-6)
    assert predictive(estimate=0.35, so_far=20) == predictive(z=round(z, 2), information=0.4) == expected
