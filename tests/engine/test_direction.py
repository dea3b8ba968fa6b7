"""Significant harm is not success."""

import numpy as np
import pytest
from scipy import special, stats

import assurance
from tests.studies import beta, focus, means, normal, proportions, row, solving

TWO_SIDED = {"alternative": "two-sided", "alpha": 0.05}
FAVOURABLE = {"criterion": "assurance_favourable"}
Z, SE = stats.norm.isf(0.025), 3 * np.sqrt(2 / 100)


@pytest.mark.parametrize(("higher", "sign"), [("better", 1), ("worse", -1)])
def test_favourable_assurance_is_one_tail_of_the_closed_form(higher, sign):
    found = row(means(normal(0.5, 1), higher=higher, **TWO_SIDED, **FAVOURABLE))
    up, down = special.ndtr((np.array([0.5, -0.5]) - Z * SE) / np.hypot(SE, 1))
    assert found["assurance"] == pytest.approx(up + down, abs=1e-6)
    assert found["assurance_favourable"] == pytest.approx(up if sign > 0 else down, abs=1e-6)
    assert found["ceiling"] == pytest.approx(special.ndtr(sign * 0.5), abs=1e-6)


@pytest.mark.parametrize("method", ["approximate", "exact"])
def test_the_favourable_target_is_that_of_the_one_sided_test_at_half_the_level(method):
    data = proportions(beta(30, 20), beta(15, 35), {}, power_method=method, **solving(0.7))
    one, two = row(data), row(data | TWO_SIDED | FAVOURABLE)
    assert (two["n1"], two["assurance_favourable"]) == (one["n1"], pytest.approx(one["assurance"], abs=1e-6))


def test_a_worse_drug_has_no_sample_size_and_its_two_sided_assurance_is_called_harm():
    data = proportions(0.30, 0.44, {}, higher="better", **TWO_SIDED, **solving(0.8))
    found = row(data | FAVOURABLE)
    assert (found["status"], found["ceiling"]) == ("unreachable", 0)
    assert "wrong way" in found["note"]
    result = assurance.run(data)
    assert f"{result.rows[0]['assurance']:.1%} that the result is significant in favour of" in result.warnings[0]


def test_power_that_is_harm_warns_too_and_a_clear_benefit_does_not():
    data = means(-1, solve_for="power", **TWO_SIDED)
    assert f"{special.ndtr(1 / SE - Z):.1%} that the result" in assurance.run(data).warnings[0]
    assert not assurance.run(data | {"higher": "worse"}).warnings


@pytest.mark.parametrize(("alternative", "higher"), [("greater", "worse"), ("less", "better")])
def test_a_one_sided_test_against_the_stated_direction(alternative, higher):
    data = means(alternative=alternative, higher=higher)
    assert "finding of harm" in assurance.run(data).warnings[0]
    assert not assurance.run(data | {"higher": None}).warnings
    with pytest.raises(assurance.InputError, match="only harm"):
        assurance.run(data | FAVOURABLE)


def test_a_point_mass_on_the_null_lifts_the_limit_above_the_ceiling():
    chosen = focus(means({"family": "mixture", "components": [0, 1], "weights": [0.3, 0.7]}, size=10**6))
    assert chosen.row["ceiling"] == pytest.approx(0.7)
    assert chosen.row["assurance"] == pytest.approx(chosen.variant.limit) == pytest.approx(0.7 + 0.3 * 0.025)


def test_a_target_above_that_limit_is_told_the_limit():
    prior = {"family": "mixture", "components": [0, 1], "weights": [0.4, 0.6]}
    assert "is 61.0%, which is below" in row(means(prior, size={}, **solving(0.8)))["note"]
