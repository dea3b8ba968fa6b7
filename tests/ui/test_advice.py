"""The one-click switch that answers a warning about the approximation."""

from assurance.study.saving import to_link
from tests.studies import solving, study
from tests.ui.page import Page


def test_one_click_moves_to_exact_power():
    parameters = {"p1": 0.263, "p2": 0.219}
    data = study("proportions-odds-ratio", "farrington-manning", parameters, {"ratio": 2}, null=0.5, alpha=0.05)
    page = Page("proportions-odds-ratio", study=to_link(data | solving(0.9)))
    assert "exact power gives about 84.5" in page.words
    assert "power\\_method" not in page.words
    page.click("Use exact power")
    assert page.study.power_method == "exact"
    assert "approximation is off" not in page.words
