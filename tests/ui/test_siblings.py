"""Moving to a sibling procedure on the page."""

import pytest

from assurance.examples import examples_of
from assurance.procedures import PROCEDURES, siblings_of
from assurance.study.carrying import carry
from assurance.study.saving import to_link
from assurance.ui import parts, siblings
from tests.ui.page import Page

STUDY = {
    "procedure": "proportions-difference",
    "solve_for": "power",
    "test": "z-unpooled",
    "alternative": "greater",
    "alpha": 0.02,
    "size": {"n1": 150},
    "parameters": {"difference": 0.15, "p2": 0.3},
    "dropout": 0.15,
}


def opened(**keys):
    return stay(Page("home", study=to_link(STUDY | keys)))


def move(page, key):
    next(menu for menu in page.app.menu_button if menu.label == "Related designs").click(key)
    return stay(page.run())


def stay(page):
    """Follow the app to the page that it has switched to, as a browser does."""
    key = next(key for key, procedure in PROCEDURES.items() if procedure.title == page.app.title[0].value)
    page.app.switch_page(f"pages/{key}.py")
    return page


def test_a_procedure_without_siblings_has_no_menu():
    assert "Related designs" not in [menu.label for menu in Page("rates-ratio").app.menu_button]


def test_the_study_arrives_and_moving_back_finds_it_as_it_was():
    page = opened()
    before = page.study
    moved = move(page, "proportions-odds-ratio").study
    assert (moved.procedure, moved.alpha, moved.dropout) == ("proportions-odds-ratio", (0.02,), (0.15,))
    assert moved.parameters == {"p1": (0.45,), "p2": (0.3,)}
    assert "Carried over" in page.words and "Farrington-Manning" in page.words
    assert page.click("Back to Two proportions: difference").study == before


def test_a_change_made_there_comes_back_and_can_be_undone():
    page = opened()
    before = page.study
    move(page, "proportions-odds-ratio").set("Dropout", "20%")
    assert move(page, STUDY["procedure"]).study.to_dict() == before.to_dict() | {"dropout": 0.2}
    assert page.click("Undo").study == before


def test_a_margin_on_another_scale_gives_no_answer_until_it_is_entered():
    page = move(opened(null=-0.1), "proportions-odds-ratio")
    assert "**Enter** the margin, as an odds ratio" in page.words
    assert "margin" in page.errors[-1]
    assert "the margin, as a risk ratio (yours would be 0.6667" in move(page, "proportions-risk-ratio").words
    assert move(page, STUDY["procedure"]).study.null == (-0.1,)


def test_a_study_with_a_mistake_stays_where_it_is():
    page = move(opened().set("Dropout", "lots"), "proportions-odds-ratio")
    assert "The study was not carried over" in page.words
    assert page.widget("Dropout").value == "lots"


def test_an_examples_values_are_still_marked_after_a_move():
    page = Page("home")
    page.app.switch_page("pages/means-equal-variance.py")
    move(page.run().set("Dropout", "20%"), "means-unequal-variance")
    marked = page.query["example"]
    assert all(f"parameters.{name}." in marked for name in ("difference", "sd1", "sd2"))
    assert "dropout" not in marked


@pytest.mark.parametrize("procedure", PROCEDURES.values(), ids=PROCEDURES)
def test_no_stand_in_is_ever_left_in_a_field(procedure):
    for example in (example for example in examples_of(procedure.key) if example.menu):
        for carried in (carry(example.study, sibling) for sibling in siblings_of(procedure)):
            drafts = [parts.draft_of(study) for study in (carried.study, carried.with_other_stand_ins)]
            for draft in drafts:
                siblings.blank_stand_ins(draft, carried)
            assert repr(drafts[0].fields) == repr(drafts[1].fields)
            assert (siblings._study_of(drafts[0]) is None) == bool(carried.to_enter)
