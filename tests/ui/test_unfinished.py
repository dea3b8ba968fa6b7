"""Inputs with a mistake, in the address and in a file."""

import numpy as np
import pytest

import assurance
from assurance.basics.errors import InputError
from assurance.study.model import Joint
from assurance.study.saving import to_link
from assurance.ui import parts
from assurance.ui.drafts import links, unfinished
from tests.studies import means, normal
from tests.ui.page import Inputs, Page

PAGE, DATA = "means-equal-variance", means(normal(1, 0.5))


def test_choices_made_beside_a_mistake_survive_a_reload():
    page = Page(PAGE, study=to_link(DATA)).set("Dropout", "abc").set("Hypothesis", "non-inferiority")
    page.set("Difference in means, δ: entered as", "estimate").set("Estimate", "1.1").add("Interim looks")
    reloaded = Page(PAGE, **page.query)
    assert reloaded.widget("Dropout").value == "abc"
    assert reloaded.set("Dropout", "5%").study == page.set("Dropout", "5%").study


def test_an_empty_joint_table_and_the_priors_behind_it_survive_a_reload():
    page = Page(PAGE, study=to_link(DATA)).set("Assumptions given as", "joint").set("Dropout", "5%")
    reloaded = Page(PAGE, **page.query)
    assert "Upload a joint prior, or type" in reloaded.words
    assert reloaded.set("Assumptions given as", "single").study == assurance.Study(**DATA, dropout=0.05)


@pytest.mark.parametrize(
    "edits",
    [
        {"parameters.difference.family": "custom", "parameters.difference.custom": "no table"},
        {"alpha": 3},
        {"interim.count": 10**9},
        {"parameters.sd.family": "no such"},
        {"joint": {"a": ["1"], "b": []}},
        {"parameters.difference.normal:stated": [{}, {}]},
    ],
)
def test_edits_that_the_page_cannot_take_are_dropped_and_it_says_so(edits):
    page = Page(PAGE, study=to_link(DATA), typed=to_link(edits))
    assert "could not be restored" in page.words
    assert page.study == assurance.Study(**DATA)


def test_a_choice_that_is_not_on_offer_gives_the_one_on_view():
    page = Page(PAGE, study=to_link(DATA), typed=to_link({"higher": "sideways"}))
    assert (page.widget("Direction").value, page.study) == ("better", assurance.Study(**DATA))


def test_damaged_edits_are_pointed_out():
    assert "could not be restored" in Page(PAGE, study=to_link(DATA), typed="AAAA").words


@pytest.mark.parametrize("information", ["", "40%", "oops"])
def test_no_interim_result_enters_the_address_and_every_reload_says_so(information):
    page = Page(PAGE, study=to_link(DATA)).add("Interim results").set("What is known", "statistic")
    page.set_together({"Observed z, positive for benefit": "1.2345", "Information so far": information}).set(
        "Dropout", "abc"
    )
    assert "observed" not in repr([links.read_edits(page.query["typed"]), page.study.to_dict()])
    reloaded = Page(PAGE, **Page(PAGE, **page.query).set("Dropout", "").query)
    assert "does not use them" in reloaded.words
    assert "results" not in reloaded.click("Dismiss").query


def test_a_long_table_beside_a_mistake_is_kept_in_a_file_and_never_replaced_in_a_link():
    inputs = Inputs(means(None, joint={"columns": {"difference": [1, 2]}}))
    inputs.draft.last_valid, draws = inputs.study, np.random.default_rng(0).normal(1, 1, 900)
    inputs.set("alpha", "abc").set("joint", Joint({"difference": draws}, None))
    study, edits = parts.unfinished_of(inputs.draft)
    saved = {"unfinished": {"study": study.to_dict(), "edits": unfinished.as_data(edits)}}
    with pytest.raises(InputError):
        assurance.Study.from_dict(saved)

    page = Page(PAGE).upload("Study file", "a.json", saved)
    assert "900 equally likely rows" in page.words
    reloaded = Page(PAGE, **page.query).set("Alpha", "0.025")
    assert "table is empty" in reloaded.errors[0]
    assert "too large for its link" in reloaded.words
