"""Undo, scenarios, and what the address holds."""

import numpy as np
import pytest

import assurance
from assurance.readers.study_files import open_link
from assurance.study.saving import to_link
from assurance.ui.drafts import links
from tests.studies import means, normal, proportions, row
from tests.ui.page import Page

SCENARIOS, NAME, KEEP = "Compare scenarios", "Name for the present inputs", "Keep as a scenario"


def opened(data):
    return Page(data["procedure"], study=to_link(data))


def test_undo_brings_back_what_an_example_replaced_and_redo_the_example():
    page = opened(proportions())
    assert page.widget("Undo").disabled
    first, mine = page.study, page.set("Subjects per group", "123").study
    page.set("Alpha", "oops")
    example = page.set("Example", "PASS example 2: custom priors").study
    assert page.click("Undo").widget("Alpha").value == "oops"
    assert page.click("Undo").study == mine
    assert page.click("Undo").study == first
    assert page.click("Redo").click("Redo").click("Redo").study == example
    assert page.click("Undo").set("Alpha", "0.01").widget("Redo").disabled


def test_scenarios_are_kept_compared_renamed_reopened_and_removed():
    page = opened(means(normal(1, 1))).show(SCENARIOS)
    page.set_together({NAME: "Neutral", KEEP: True}).set("Mean", "0.3").set_together({NAME: "Neutral", KEEP: True})
    page.set("Name of scenario 2", "Sceptical").set("Mean", "2")
    compared = next(frame.value for frame in page.app.dataframe if "Scenario" in frame.value)
    assert compared["Scenario"].tolist() == ["Present inputs", "Neutral", "Sceptical"]
    assert compared["Assurance"].tolist() == [round(row(means(normal(m, 1)))["assurance"], 4) for m in (2, 1, 0.3)]

    reloaded = Page("means-equal-variance", **page.query).show(SCENARIOS)
    assert reloaded.set("Reopen", True, 1).widget("Mean").value == "0.3"
    assert [one.name for one in reloaded.click("Remove").study.scenarios] == ["Sceptical"]
    assert len(reloaded.click("Undo").study.scenarios) == 2
    assert len(reloaded.set("Example", "PASS example 2: custom priors").study.scenarios) == 2


def test_a_study_stays_whole_even_with_keys_that_the_page_does_not_use():
    unused = {"target": 0.9, "points": 7, "hypothesis": "inequality", "enumeration": {"max_n": 99}}
    data = proportions(size={"n1": 50, "max": 500}, labels={"unit": "mmHg", "control": "placebo"}, **unused)
    assert opened(data).study == assurance.Study(**data)


def test_one_click_stops_a_saved_study_counting_harm():
    page = opened(means(normal(0, 1), alternative="two-sided", alpha=0.05))
    assert "significant harm" in page.words
    page.set("Subjects per group", "120").click("Count benefit alone")
    assert (page.study.criterion, list(page.study.size["n1"])) == ("assurance_favourable", [120])
    assert "the favourable assurance is" in page.words


def test_scenarios_that_do_not_fit_are_left_out_of_the_address_and_it_says_so():
    draws = {"family": "custom", "values": np.random.default_rng(0).normal(1, 1, 2500).tolist()}
    study = assurance.Study(**means(scenarios=[{"name": "Draws", "study": means(draws)}]))
    address = links.address_of(study)
    assert open_link(address["study"]) == assurance.Study(**means())
    assert "too large for its link" in Page("means-equal-variance", **address).words


@pytest.mark.parametrize("where", ["study", "scenario"])
def test_an_interim_statistic_never_enters_the_address(where):
    blind = means(normal(1, 1))
    seen = blind | {"observed": {"information": 0.5, "z": 1.234}}
    whole, shared = (
        data if where == "study" else blind | {"scenarios": [{"name": "InterimStatistic", "study": data}]}
        for data in (seen, blind)
    )
    page = Page("means-equal-variance").upload("Study file", "study.json", whole)
    assert page.study == assurance.Study(**shared)
    assert "confidential" in page.words
    assert page.set("Subjects per group", "90").click("Undo").study == assurance.Study(**shared)
    assert "leaves out unblinded" in Page("means-equal-variance", **page.query).words


def test_having_passed_a_look_is_no_secret():
    study = assurance.Study(**means(normal(1, 1), interim={"looks": [0.5]}, observed={"look": 1}))
    assert open_link(links.address_of(study)["study"]) == study
