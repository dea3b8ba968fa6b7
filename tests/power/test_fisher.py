"""Fisher's exact test against SciPy's, a published figure and simulated trials."""

import numpy as np
import pytest
from scipy import stats

from assurance import InputError
from assurance.engine.supplements.simulation import simulate
from tests.studies import beta, focus, row, study


def fisher(parameters, size, procedure="proportions-difference", **keys):
    return study(procedure, "fisher", parameters, size, **keys)


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
@pytest.mark.parametrize(("n1", "n2"), [(3, 3), (14, 14), (22, 9)])
def test_power_sums_the_tables_that_scipy_rejects(n1, n2, alternative):
    p_values = [
        [stats.fisher_exact([[a, n1 - a], [b, n2 - b]], alternative).pvalue for b in range(n2 + 1)]
        for a in range(n1 + 1)
    ]
    p1, p2 = (0.3, 0.6) if alternative == "less" else (0.6, 0.3)
    # With three a group, the smallest one-sided p-value is exactly 0.05, and it must reject.
    rejects = np.array(p_values) <= 0.05 + 1e-12
    expected = stats.binom.pmf(range(n1 + 1), n1, p1) @ rejects @ stats.binom.pmf(range(n2 + 1), n2, p2)
    for procedure in ("proportions-difference", "proportions-odds-ratio", "proportions-risk-ratio"):
        data = fisher({"p1": p1, "p2": p2}, {"n1": n1, "n2": n2}, procedure, alternative=alternative, alpha=0.05)
        assert row(data)["power"] == pytest.approx(expected, abs=1e-12)


def test_a_published_power():
    """The figure is on the reference page of getDesignFisherExact in lrstat 0.3.3."""
    data = fisher({"p1": 0.5, "p2": 0.2}, {"n1": 44, "n2": 43}, alternative="two-sided", alpha=0.05)
    assert row(data)["power"] == pytest.approx(0.8168484, abs=1e-7)


@pytest.mark.parametrize(
    "keys", [{}, {"success": {"estimate": 0.15}}, {"interim": {"looks": [0.5], "efficacy": {"rule": "pocock"}}}]
)
def test_assurance_is_the_share_of_simulated_trials(keys):
    data = fisher({"p1": beta(20, 25), "p2": 0.25}, {"n1": 150, "n2": 50}, alternative="two-sided", alpha=0.05, **keys)
    low, high = simulate(focus(data).model, 30_000).interval(0.999)
    assert low < row(data)["assurance"] < high


@pytest.mark.parametrize("procedure", ["proportions-difference", "proportions-odds-ratio"])
def test_the_approximation_above_the_size_limit_is_close(procedure):
    data = fisher({"p1": 0.36, "p2": 0.3}, {"n1": 900}, procedure)
    assert row(data | {"enumeration": {"max_n": 100}})["power"] == pytest.approx(row(data)["power"], abs=0.003)


@pytest.mark.parametrize("keys", [{"null": -0.1}, {"alternative": "equivalence", "bounds": [-0.1, 0.1]}])
def test_a_margin_is_refused(keys):
    with pytest.raises(InputError, match="against no effect"):
        row(fisher({"p1": 0.5, "p2": 0.4}, {"n1": 50}, **keys))
