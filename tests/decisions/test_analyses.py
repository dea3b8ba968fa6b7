"""A new decision can ask for analyses at other values, sizes and alphas, by formula and by simulation."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

import assurance
from assurance.decisions.decision import SUCCESS, Decision
from assurance.design.analyses import SimulatedTrials
from assurance.design.statistic import nearly_normal
from assurance.power.normal import wald
from assurance.procedures import PROCEDURES
from assurance.study.decisions import Observed
from tests.studies import focus, means, proportions, study


@dataclass(frozen=True)
class AfterAPilot(Decision):
    """A pilot of 30 a group must succeed at an alpha of 0.2, with the treated group's parameter changed."""

    hypothesis: object
    changes: dict

    for_alpha = corner = None

    def _pilot(self, source):
        values = {**source.values, **{name: x + 0 * source.values[name] for name, x in self.changes.items()}}
        return source.of(values=values, sizes=(30, 30), hypothesis=replace(self.hypothesis, alpha=0.2))

    def success(self, analyses, side=0):
        return self._pilot(analyses).final.power() * analyses.final.power()

    def simulate(self, trials):
        first, second = (one.run()[0].rejects(one.trial.hypothesis.tails[0]) for one in (self._pilot(trials), trials))
        return {SUCCESS: first & second}


@pytest.mark.parametrize(
    ("data", "changes"),
    [(means(1, test="t"), {"difference": 0.7}), (proportions(0.6, 0.4, 80, power_method="exact"), {"p1": 0.55})],
)
def test_a_pilot_at_its_own_values_size_and_alpha(data, changes):
    model = focus(data).model
    decision, centres = AfterAPilot(model.trial.hypothesis, changes), model.variant.centres
    pilot = data | {"size": {"n1": 30}, "alpha": 0.2, "parameters": data["parameters"] | changes}
    computed = float(decision.success(model.analyses(centres)))
    assert computed == pytest.approx(np.prod([assurance.run(one).rows[0]["power"] for one in (pilot, data)]))
    values = {name: np.full(40_000, value) for name, value in centres.items()}
    trials = SimulatedTrials(model.variant.test.simulate, np.random.default_rng(1), values, model.trial)
    assert decision.simulate(trials)[SUCCESS].mean() == pytest.approx(computed, abs=0.008)


def test_a_formula_receives_the_constants_that_its_procedure_declares(monkeypatch):
    def formula(values, trial):
        return wald(lambda null: values["difference"] - null, 1 / len(trial.constants["labels"].unit), trial.hypothesis)

    usual = PROCEDURES["means-equal-variance"]
    test = replace(usual.tests_by_key["z"], formula=formula)
    monkeypatch.setitem(PROCEDURES, usual.key, replace(usual, constants=("labels",), tests=(test,)))
    power = assurance.run(means(0.5, labels={"unit": "mmHg"})).rows[0]["power"]
    assert power == pytest.approx(stats.norm.cdf(2 - stats.norm.isf(0.025)))


@pytest.mark.parametrize(
    "data",
    [
        proportions(0.6, 0.4, power_method="exact"),
        study("proportion-one-group", "binomial", {"p": 0.4}, {"n": 30}, null=0.2),
    ],
)
def test_exact_power_has_no_drift_to_be_approximated_by(data):
    model = focus(data).model
    with pytest.raises(TypeError):
        nearly_normal(model.analyses(model.variant.centres).final)


def test_data_are_unblinded_even_when_they_name_their_look():
    assert Observed(look=1, information=0.5, z=1).is_unblinded
    assert not Observed(look=1).is_unblinded
