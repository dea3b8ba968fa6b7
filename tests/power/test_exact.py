"""Exact power against a plain sum over the whole table of outcomes."""

import numpy as np
import pytest
from scipy import stats

import assurance
from assurance.decisions.single import SingleAnalysis
from assurance.design.analyses import SimulatedTrials
from assurance.design.hypothesis import Hypothesis
from assurance.design.trial import Trial, ZeroRule
from assurance.power.exact import Regions
from assurance.procedures import PROCEDURES
from tests.studies import beta, lognormal, proportions, row, study

TABLES = {key: p for key, p in PROCEDURES.items() if p.enumerable and not p.fixed_only}
TESTS = [(key, t.key) for key, p in TABLES.items() for t in p.tests if not t.only_against_no_effect]


class EveryTable:
    """Stands in for a generator, so that the simulator's own statistic is applied to each table in turn."""

    def __init__(self, n1, n2):
        self.counts = iter(np.indices((n1 + 1, n2 + 1)))

    def binomial(self, *_):
        return next(self.counts)


def rejects(procedure, test, trial):
    simulate = PROCEDURES[procedure].tests_by_key[test].simulate
    trials = SimulatedTrials(simulate, EveryTable(trial.n1, trial.n2), {"p1": 0, "p2": 0}, trial)
    return SingleAnalysis(trial.hypothesis).simulate(trials)["success"]


@pytest.mark.parametrize(("procedure", "test"), TESTS)
@pytest.mark.parametrize("seed", range(4))
def test_power_and_actual_alpha(procedure, test, seed):
    rng, effect = np.random.default_rng([seed, len(test)]), PROCEDURES[procedure].effect
    n1, n2 = map(int, rng.integers(*[(2, 30), (30, 90), (120, 220), (120, 220)][seed], 2))
    p1, p2 = rng.uniform(0.21, 0.6, 2) if seed < 3 else (0.02, 0.03)
    low, high = (0.61, 1.53) if effect.ratio else (-0.0213, 0.2)
    alternative = ["two-sided", "equivalence", "less", "greater"][seed]
    nulls = {"equivalence": (low, high), "less": (high,)}.get(alternative, (low,))
    rule = ZeroRule(0.5, True) if seed == 2 else ZeroRule()
    table = rejects(procedure, test, Trial((n1, n2), Hypothesis(alternative, nulls, 0.1), rule))

    def total(p):
        return stats.binom.pmf(range(n1 + 1), n1, p) @ table @ stats.binom.pmf(range(n2 + 1), n2, p2)

    keys = {"bounds": nulls} if seed == 1 else {"null": nulls}
    keys["enumeration"] = {"zero_value": rule.value, "zero_adjust": "all-cells" if rule.all_cells else "zero-cells"}
    found = row(
        study(
            procedure,
            test,
            {"p1": p1, "p2": p2},
            {"n1": n1, "n2": n2},
            alternative=alternative,
            alpha=0.1,
            power_method="exact",
            **keys,
        )
    )
    assert found["power"] == pytest.approx(total(p1), abs=1e-11)
    assert found["actual_alpha"] == pytest.approx(
        max(total(effect.by_group.treated_of(x, p2)) for x in nulls), abs=1e-11
    )


@pytest.mark.parametrize("test", ["z-pooled", "z-unpooled-cc", "gart-nam"])
def test_exact_assurance_is_the_region_under_beta_binomials(test):
    table = rejects("proportions-difference", test, Trial((310, 170), Hypothesis("greater", (-0.043,), 0.025)))
    expected = stats.betabinom.pmf(range(311), 310, 0.6, 0.8) @ table @ stats.betabinom.pmf(range(171), 170, 2, 5)
    data = proportions(beta(0.6, 0.8), beta(2, 5), {"n1": 310, "n2": 170}, test, null=-0.043, power_method="exact")
    for route in ({}, {"correlation": {"between": ["p1", "p2"], "value": 0}}):
        found = row(data | route)
        assert abs(found["assurance"] - expected) <= found["error"] <= 1e-6


def test_exact_assurance_with_a_prior_on_the_ratio():
    table = rejects(
        "proportions-risk-ratio", "farrington-manning", Trial((150, 150), Hypothesis("less", (0.9,), 0.025))
    )
    z, weights = np.polynomial.hermite_e.hermegauss(40)
    treated = weights @ stats.binom.pmf(np.arange(151), 150, 0.1 * np.exp(-1 + 0.25 * z)[:, None]) / weights.sum()
    parameters = {"risk_ratio": lognormal(-1, 0.25), "p2": 0.1}
    data = study(
        "proportions-risk-ratio",
        "farrington-manning",
        parameters,
        150,
        alternative="less",
        null=0.9,
        power_method="exact",
    )
    assert row(data)["assurance"] == pytest.approx(treated @ table @ stats.binom.pmf(range(151), 150, 0.1), abs=1e-6)


def test_above_the_size_limit_power_is_approximate_and_says_so():
    result = assurance.run(proportions(size=[50, 51], power_method="exact", enumeration={"max_n": 50}))
    assert result.rows[1]["power"] == row(proportions(size=51))["power"]
    assert [found["actual_alpha"] is None for found in result.rows] == [False, True]
    assert "approximate, not exact" in result.warnings[0]


@pytest.mark.parametrize(
    ("sizes", "low", "high"), [((2, 3), 0, 1), ((300, 90), 0, 1), ((10**5, 60_000), 0, 0.001), ((900, 900), 0.9, 1)]
)
def test_power_read_from_a_table_is_the_sum_at_each_point(sizes, low, high):
    statistic = PROCEDURES["proportions-difference"].tests_by_key["z-unpooled"].statistic
    trial = Trial(sizes, Hypothesis("two-sided", (0.0,), 0.05))
    p1, p2 = np.clip(low + (high - low) * np.random.default_rng(0).beta(0.4, 0.4, (2, 600)), 1e-300, 1 - 1e-16)
    many, few = (Regions(statistic, trial, lambda _: None).of() for _ in range(2))
    many.power(np.full(300, p1.mean()), p2.mean())  # The table then has to grow.
    np.testing.assert_allclose(many.power(p1, p2)[:200], few.power(p1[:200], p2[:200]), rtol=0, atol=3e-9)
