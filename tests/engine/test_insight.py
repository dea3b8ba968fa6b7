import numpy as np
import pytest
from scipy import special, stats

from assurance.engine.supplements import insight
from assurance.engine.supplements.simulation import simulate
from tests.studies import beta, focus, lognormal, means, normal, proportions, row, study

Z, SE = stats.norm.isf(0.025), 3 * np.sqrt(2 / 100)


def success(mean, sd):
    return special.ndtr((mean - Z * SE) / np.hypot(SE, sd))


def success_beyond(threshold):
    """The effect and its estimate are jointly normal."""
    joint = stats.multivariate_normal([-1, -1], [[1, 1], [1, 1 + SE**2]], abseps=1e-10)
    return joint.cdf([-threshold, -Z * SE])


def test_the_split_is_the_normal_closed_form_and_adds_up():
    chosen = focus(means(normal(1, 1), relevant=0.6))
    model, found = chosen.model, chosen.row
    parts = insight.split(model)
    expected = [success_beyond(0.6), success_beyond(0) - success_beyond(0.6), success(1, 1) - success_beyond(0)]
    assert [part.assurance for part in parts] == pytest.approx(expected, abs=1e-6)
    assert sum(part.assurance for part in parts) == pytest.approx(found["assurance"], abs=1e-6)
    assert sum(part.prior for part in parts) == pytest.approx(1)
    assert found["conditional_assurance"] == pytest.approx(expected[0] / special.ndtr(0.4), abs=1e-6)


def test_a_point_mass_on_the_null_gives_false_positives_at_rate_alpha():
    chosen = focus(means({"family": "mixture", "components": [0, 1], "weights": [0.3, 0.7]}))
    model, found = chosen.model, chosen.row
    assert insight.split(model)[-1].assurance == pytest.approx(0.3 * 0.025)
    assert found["ceiling"] == pytest.approx(0.7)


@pytest.mark.parametrize(("higher", "mean"), [("better", -1), ("worse", 1)])
def test_significance_in_the_wrong_direction(higher, mean):
    model = focus(means(normal(1, 1), alternative="two-sided", alpha=0.05, higher=higher)).model
    assert insight.wrong_direction(model) == pytest.approx(success(mean, 1), abs=1e-6)


def test_sensitivity_is_the_normal_closed_form():
    (found,) = insight.sensitivities(focus(means(normal(1, 0.5))).model)
    assert found.by_centre == pytest.approx([success(1 + 0.5 * step, 0.5) for step in insight.CENTRE_STEPS], abs=3e-4)
    assert found.by_spread == pytest.approx([success(1, 0.5 * k) for k in insight.SPREAD_FACTORS], abs=3e-4)
    assert found.if_known == pytest.approx(success(1, 0))


def test_a_positive_parameter_is_moved_on_the_log_scale():
    (found,) = insight.sensitivities(focus(means(1, lognormal(1, 0.2))).model)
    assert found.by_centre[-1] == pytest.approx(row(means(1, lognormal(1.2, 0.2)))["assurance"], abs=3e-4)


SPILLING = {"family": "mixture", "components": [0, normal(0.25, 0.2)], "weights": [1, 1]}


@pytest.mark.parametrize(
    "data",
    [
        means(
            {"family": "mixture", "components": [0, normal(1, 0.5)], "weights": [0.3, 0.7]}, lognormal(1, 0.3), test="t"
        ),
        means(
            normal(1, 1, lower=0),
            lognormal(1, 0.5),
            test="t",
            correlation={"between": ["sd", "difference"], "value": -0.8},
        ),
        means({"family": "custom", "values": [0, 1, 2], "weights": [1, 2, 5]}),
        means(None, lognormal(1, 0.3), joint={"columns": {"difference": [0.2, 1.4]}, "weights": [1, 3]}),
        study(
            "proportions-difference", "z-pooled", {"difference": SPILLING, "p2": beta(30, 15)}, 60, power_method="exact"
        ),
        proportions(
            beta(5, 4), beta(4, 6), 30, power_method="exact", correlation={"between": ["p1", "p2"], "value": 0.7}
        ),
    ],
)
def test_the_simulation_agrees_for_every_kind_of_prior(data):
    model, found = focus(data).model, row(data)
    simulated = simulate(model, 100_000)
    low, high = simulated.interval(0.9999)
    assert low <= found["assurance"] <= high
    assert simulate(model, 500) == simulate(model, 500)
