import json
from itertools import cycle, islice

import pytest

import assurance
from assurance.examples import examples_of
from assurance.procedures import PROCEDURES
from assurance.report.sections.protocol import protocol
from assurance.study.framing import offered_claims
from assurance.study.saving import to_link
from assurance.study.study import resolved
from assurance.ui.drafts import sizes
from tests.studies import focus, modes
from tests.ui.page import Inputs, Page


def light(procedure):
    """The page's opening study with one prior: the others are fixed at their means."""
    study = examples_of(procedure)[0].study
    _, *others = resolved(study).priors.items() or [None]
    data = study.to_dict()
    return data | {"parameters": data["parameters"] | {name: round(prior.centre, 4) for name, prior in others}}


def shows_what_its_study_gives(page):
    assert page.errors == []
    powers = [float("nan") if row["power"] is None else row["power"] for row in assurance.run(page.study).rows]
    assert page.table["Power"].astype(float).tolist() == pytest.approx(powers, abs=5e-5, nan_ok=True)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_page_opens_on_a_sound_study_with_nothing_folded_away(procedure):
    page = Page(procedure)
    study = page.study
    assert study == examples_of(procedure)[0].study
    assert page.errors == []
    assert not page.app.warning
    assert study.alternative != "two-sided" or study.criterion == "assurance_favourable"
    assert (study.numerics, study.relevant, study.correlation, study.title) == ("accurate", None, None, "")
    assert '"label":' not in json.dumps(study.to_dict())
    assert "Word report" in [button.label for button in page.app.button]
    inputs = [*page.app.text_input, *page.app.selectbox, *page.app.button_group, *page.app.multiselect]
    assert [widget.label for widget in inputs if not (widget.label and widget.help)] == []


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_page_shows_each_solve_mode_and_each_hypothesis(procedure):
    """Which goes with which differs from page to page; the next test has every pair."""
    page = Page(procedure, study=to_link(light(procedure)))
    before = page.table
    page.set(next(widget.label for widget in page.app.text_input if widget.label.startswith("Alpha")), "0,01")
    assert list(page.study.alpha) == [0.01]
    assert not page.table.equals(before)
    shows_what_its_study_gives(page)
    shifted = islice(cycle(modes(procedure)), list(PROCEDURES).index(procedure), None)
    for claim, mode in zip(offered_claims(PROCEDURES[procedure].effect), shifted, strict=False):
        changes = {"Solve for": "assurance" if mode == "power" else mode, "Hypothesis": claim}
        if not PROCEDURES[procedure].fixed_only:
            changes["Assumptions given as"] = "fixed" if mode in ("power", "effect_size") else "single"
        page.set_together(changes)
        if any(button.label == "Compute" for button in page.app.button):
            page.click("Compute")
        assert (page.study.solve_for, page.study.alternative == "equivalence") == (mode, claim == "equivalence")
        shows_what_its_study_gives(page)
        assert "to show that" in page.app.code[0].value


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_hypothesis_in_every_solve_mode(procedure):
    inputs = Inputs(light(procedure))
    for mode in modes(procedure):
        for claim in offered_claims(PROCEDURES[procedure].effect):
            study = inputs.solve_for(mode).set("hypothesis", claim).study
            assert (study.solve_for, study.alternative == "equivalence") == (mode, claim == "equivalence")
            first = focus(study)
            if first.row["status"] == "ok":
                assert first.row.get("assurance", first.row["power"]) >= first.row.get("target", 0) - 1e-9
            else:
                assert first.row["note"]
            assert "to show that" in " ".join(protocol(first))
            assert inputs.set("higher", "worse").study.higher in (None, "worse")
            assert inputs.set("higher", "better").study.higher in (None, "better")
            inputs.set("higher", Inputs(study.to_dict()).draft.fields["higher"])


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_the_size_found_carries_through_every_way_to_give_sizes(procedure):
    inputs = Inputs(light(procedure)).set("solve_for", "sample_size")
    if sizes.has_split(inputs.draft):
        inputs.set("split", "2:1")
    found = inputs.draft.found_sizes = focus(inputs.study).origin.sizes
    assert focus(inputs.solve_for("power").study).origin.sizes == found
    for way in [*sizes.ways(inputs.draft)][::-1]:
        assert focus(inputs.set("sizes_as", way).study).origin.sizes == pytest.approx(found)
