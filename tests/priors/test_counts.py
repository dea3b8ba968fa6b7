"""An effect's prior from two arms' counts."""

import pytest

import assurance
from assurance.priors.spec import read_prior, write_prior
from assurance.report.formats import render
from assurance.report.sections.assembly import report
from assurance.study.saving import to_link
from tests.studies import lognormal, normal, study
from tests.ui.page import Page

PAGES = {
    "risk-difference": ("proportions-difference", "difference"),
    "odds-ratio": ("proportions-odds-ratio", "odds_ratio"),
    "risk-ratio": ("proportions-risk-ratio", "risk_ratio"),
}


def counts(measure, *cells):
    keys = ("responders1", "n1", "responders2", "n2")
    return {"kind": "counts", **dict(zip(keys, cells or (19, 70, 7, 69), strict=True)), "measure": measure}


def with_prior(measure, prior):
    key, name = PAGES[measure]
    return study(key, "farrington-manning", {name: prior, "p2": 0.1}, 100)


# yi and vi from escalc in metafor, with add = 0 for the difference that has one empty cell.
@pytest.mark.parametrize(
    ("measure", "cells", "yi", "vi"),
    [
        ("risk-difference", (19, 70, 7, 69), 0.169979296, 0.00414619346),
        ("risk-difference", (4, 20, 0, 25), 0.2, 0.008),
        ("risk-difference", (0, 20, 0, 25), 0.00457875458, 0.00183221295),
        ("odds-ratio", (19, 70, 7, 69), 1.19383758, 0.231225597),
        ("odds-ratio", (4, 20, 0, 25), 2.63254265, 2.32204397),
        ("odds-ratio", (0, 20, 0, 25), 0.218253566, 4.08799617),
        ("risk-ratio", (19, 70, 7, 69), 0.984140093, 0.166710254),
        ("risk-ratio", (4, 20, 0, 25), 2.41079868, 2.13614164),
        ("risk-ratio", (0, 20, 0, 25), 0.2135741, 3.91391941),
    ],
)
def test_the_prior_is_metafors_estimate_and_variance(measure, cells, yi, vi):
    prior = write_prior(read_prior({"source": counts(measure, *cells) | {"weight": 0.5}}))
    del prior["source"]
    family = normal if measure == "risk-difference" else lognormal
    assert prior == pytest.approx(family(yi, (2 * vi) ** 0.5))


@pytest.mark.parametrize("measure", PAGES)
def test_counts_typed_on_the_page_are_saved_and_quoted(measure):
    page = Page(PAGES[measure][0], study=to_link(with_prior(measure, 0.1 if "difference" in measure else 2)))
    next(menu for menu in page.app.selectbox if "Two arms' counts" in menu.options).set_value("counts")
    labels = ("Treated responders", "Treated subjects", "Control responders", "Control subjects")
    page.run().set_together(dict(zip(labels, ("19", "70", "7", "69"), strict=True)))
    assert page.study.to_dict()["parameters"][PAGES[measure][1]]["source"] == counts(measure)
    written = render(report(assurance.run(page.study)), "html").decode()
    assert "19 of 70 subjects on treatment and 7 of 69 on control had the outcome" in written


def test_counts_for_another_measure_get_a_warning():
    result = assurance.run(with_prior("risk-ratio", {"source": counts("odds-ratio")}))
    assert any("was built for the odds ratio" in warning for warning in result.warnings)


def test_more_responders_than_subjects_are_refused_by_arm():
    with pytest.raises(assurance.InputError, match="responders on control") as refusal:
        read_prior({"source": counts("odds-ratio", 19, 70, 70, 69)})
    assert refusal.value.field == "source.responders2"
