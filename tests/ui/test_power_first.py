"""Plain power stays plain, and assurance is the next step from it."""

import re

import pytest

import assurance
from assurance.procedures import PROCEDURES
from assurance.study.saving import to_link
from tests.studies import beta, lognormal, means, normal, proportions, solving
from tests.ui.page import Inputs, Page

BASIS, BOTH = "Assumptions given as", "Power and assurance side by side"
WITH_PRIORS = [key for key, procedure in PROCEDURES.items() if not procedure.fixed_only]


@pytest.fixture
def plain():
    page = Page("means-equal-variance", start="power")
    return page.set_together({"Difference in means, δ": "5", "Standard deviation, σ": "12", "Target power": "90%"})


def test_fixed_values_stay_in_use_whatever_is_solved_for(plain):
    for mode in ("assurance", "effect_size", "sample_size"):
        assert plain.set("Solve for", mode).study.to_dict()["parameters"]["sd"] == 12
        assert "Power" in plain.widget("Solve for").options
    assert plain.table["N1"].tolist() == [123]
    said = [plain.words, *plain.table.columns, *plain.figures, *plain.folds]
    assert not re.search("assurance|prior", " ".join(said), re.IGNORECASE)
    assert not re.search("assurance|prior", plain.app.code[0].value)


def test_what_was_typed_survives_both_switches(plain):
    fixed = plain.study
    with_priors = plain.set(BASIS, "single").set("Estimate", "4.1").study
    assert plain.set(BASIS, "fixed").study == fixed
    assert plain.set("Solve for", "effect_size").set("Solve for", "sample_size").study == fixed
    assert plain.set(BASIS, "single").study == with_priors


def test_choosing_priors_leaves_the_search_for_an_effect_size():
    inputs = Inputs(means(normal(1, 0.5))).set("solve_for", "effect_size")
    assert "priors are kept" in inputs.draft.notes["parameters"]
    assert inputs.set("entry", "single").study == assurance.Study(**means(normal(1, 0.5)))


def test_assurance_is_added_at_the_same_size_without_the_examples_priors(plain):
    plain.click("Add assurance")
    assert plain.study.to_dict()["parameters"]["sd"] == 12
    assert (dict(plain.study.assumed), plain.table["N1"].tolist()) == ({"difference": 5}, [123])
    assert "starting values" in plain.words
    plain.set_together({"Estimate": "4", "Lower 95%": "0.080072", "Upper 95%": "7.919928"})
    assert plain.table["Assurance"][0] == pytest.approx(0.6525357, abs=1e-5)
    assert Page("means-equal-variance", **plain.query).widget("Assumed difference in means, δ").value == "5"
    assert plain.set("Standard deviation, σ: entered as", "pilot-sd").table["N1"].tolist() == [123]
    plain.set("Assumed difference in means, δ", "6").set(BASIS, "fixed")
    assert plain.study.to_dict()["parameters"] == {"difference": 6, "sd": 12}
    assert plain.click("Add assurance").widget("Estimate").value == "4"
    assert dict(plain.study.assumed) == {"difference": 6}


@pytest.mark.parametrize("procedure", WITH_PRIORS)
def test_every_page_goes_from_power_to_assurance_at_the_same_size(procedure):
    page = Page(procedure, start="power")
    (before,) = assurance.run(page.study).rows
    assert not page.study.has_priors
    assert page.click("Add assurance").errors == []
    (after,) = assurance.run(page.study).rows
    assert page.study.has_priors
    assert (after.get("n"), after["power_assumed"]) == (before.get("n"), pytest.approx(before["power"], abs=1e-6))


@pytest.mark.parametrize(
    ("data", "fixed"),
    [
        (proportions(beta(28, 24), 0.3, assumed={"difference": 0.15}), {"p1": 0.45, "p2": 0.3}),
        (means(1, lognormal(1, 0.2), assumed={"variance": 16}), {"difference": 1, "sd": 4}),
    ],
)
def test_an_assumed_value_for_another_parameter_is_kept_and_converted(data, fixed):
    inputs = Inputs(data)
    assert inputs["assumed"] == data["assumed"]
    assert inputs.set("entry", "fixed")["parameters"] == pytest.approx(fixed)


def test_from_priors_the_assumed_effect_starts_at_its_mean():
    inputs = Inputs(means(normal(1.5, 1), size={}, **solving(0.8))).add(BOTH)
    assert (inputs["assumed"], inputs["criterion"]) == ({"difference": 1.5}, "power_assumed")


def test_a_saved_search_without_priors_opens_on_fixed_values_as_the_same_study():
    data = means(size={}, alternative="two-sided", alpha=0.05, **solving(0.9))
    page = Page("means-equal-variance", study=to_link(data))
    assert (page.widget(BASIS).value, page.widget("Sides").value) == ("fixed", "two-sided")
    assert Inputs(data).study == page.study == assurance.Study(**data)
