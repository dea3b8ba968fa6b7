"""Another way of entry gives the same answer, starts empty, or says what it changed."""

import pytest

import assurance
from assurance.basics.errors import InputError
from assurance.priors.families import FAMILIES
from assurance.study.saving import to_link
from tests.studies import beta, means, proportions, row
from tests.ui.page import Inputs, Page

P1, P2 = "Treatment proportion, P1: entered as", "Control proportion, P2: entered as"
TABLE = {"columns": {"p1": [0.5, 0.6, 0.7], "p2": [0.3, 0.4, 0.4]}, "weights": [1, 2, 1]}


def opened(data):
    return Page(data["procedure"], study=to_link(data))


def points(values, weights):
    return {"family": "custom", "values": values, "weights": weights}


def assurance_of(study):
    return pytest.approx(row(study)["assurance"], abs=1e-9)


def test_continuous_priors_give_way_to_an_empty_joint_table_and_come_back():
    data = proportions(beta(28, 24), beta(17, 35))
    inputs = Inputs(data).set("entry", "joint")
    with pytest.raises(InputError, match="table is empty"):
        inputs.study  # noqa: B018
    assert "starts empty" in inputs.draft.notes["parameters"]
    assert inputs.set("entry", "single").study == assurance.Study(**data)


def test_points_and_fixed_values_become_the_joint_table_with_the_same_answer():
    data = proportions(points([0.5, 0.6], [1, 3]), points([0.3, 0.35, 0.4], [1, 1, 1]))
    inputs = Inputs(data).set("entry", "joint")
    assert (inputs.study.joint.rows, row(inputs.study)["assurance"]) == (6, assurance_of(data))
    inputs.set("entry", "single").set("parameters.p2.value", "0.2").set("parameters.p2.family", "fixed")
    later = proportions(points([0.5, 0.6], [1, 3]), 0.2)
    assert row(inputs.set("entry", "joint").study)["assurance"] == assurance_of(later)


@pytest.mark.parametrize(("name", "value"), [("entry", "single"), ("joint.apart", ["p2"])])
def test_a_parameter_that_leaves_the_table_takes_its_column_and_the_page_says_so(name, value):
    inputs = Inputs(proportions(None, None, joint=TABLE)).set(name, value)
    independent = proportions(points([0.5, 0.6, 0.7], [1, 2, 1]), points([0.3, 0.4], [1, 3]))
    assert row(inputs.study)["assurance"] == assurance_of(independent)
    assert "independent priors" in inputs.draft.notes["parameters"]


@pytest.mark.parametrize("way", ["mixture", "custom", "fixed", "interval", "moments", "experts", "arms", *FAMILIES])
def test_another_way_to_enter_a_prior_keeps_it_or_names_what_it_replaced(way):
    page = opened(proportions(beta(28, 24), 0.33))
    page.set(P1, way)
    if way in ("mixture", "beta"):
        assert row(page.study)["assurance"] == pytest.approx(
            row(proportions(beta(28, 24), 0.33))["assurance"], abs=2e-6
        )
        assert not page.app.info
    else:
        assert "This replaces a prior with mean 54%" in page.words
        assert bool(page.errors) == (way == "custom")


@pytest.mark.parametrize("way", ["custom", "mixture"])
def test_a_fixed_value_becomes_one_point(way):
    page = opened(proportions(beta(28, 24), 0.33))
    before = page.table["Assurance"].tolist()
    assert page.set(P2, way).table["Assurance"].tolist() == before
    assert not page.app.info


def test_heterogeneity_as_a_number_starts_from_the_word_that_was_chosen():
    inputs = Inputs(proportions(assurance.prior_from_arms([24, 30], [50, 55], heterogeneity=0.25), 0.3))
    before = inputs.set("parameters.p1.arms.heterogeneity", "large").study
    assert inputs.set("parameters.p1.arms.heterogeneity", "number").study.to_dict() == before.to_dict()


def test_sizes_that_cannot_be_restated_exactly_are_pointed_out():
    assert "size" not in Inputs(means(size={"n1": 300, "n2": 200})).set("sizes_as", "parts").draft.notes
    assert "exactly" in Inputs(means(size={"n1": 100, "n2": 137})).set("sizes_as", "parts").draft.notes["size"]


def test_priors_do_not_come_back_unannounced():
    inputs = Inputs(proportions(beta(28, 24), 0.33)).set("entry", "fixed").set("solve_for", "sample_size")
    assert not inputs.study.has_priors
    assert inputs.set("entry", "single").study.has_priors
    assert "priors are in use again" in inputs.draft.notes["parameters"]
