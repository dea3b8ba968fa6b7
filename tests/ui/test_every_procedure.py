import pytest

import assurance
from assurance.procedures import PROCEDURES
from tests.studies import AIMS, modes, opening
from tests.ui.page import Page


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_changed_input_changes_the_number_shown(procedure):
    page = Page(procedure)
    label = next(widget.label for widget in page.app.text_input if widget.label.startswith("Alpha"))
    before = page.table
    page.set(label, "0,01")
    expected = assurance.run(opening(procedure) | {"alpha": 0.01}).table
    key = "power" if PROCEDURES[procedure].fixed_only else "assurance"
    assert page.table[key.capitalize()].tolist() == pytest.approx(expected[key].tolist(), abs=5e-5)
    assert page.table["N"].tolist() == expected["n"].tolist()
    assert not page.table.equals(before)
    inputs = [*page.app.text_input, *page.app.selectbox, *page.app.button_group, *page.app.multiselect]
    assert [widget.label for widget in inputs if not (widget.label and widget.help)] == []


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_hypothesis_in_every_solve_mode(procedure):
    page = Page(procedure)
    for mode in modes(procedure):
        page.set("Solve for", mode)
        for aim in AIMS:
            page.set("Hypothesis", aim)
            if any(button.label == "Compute" for button in page.app.button):
                page.click("Compute")
            assert page.errors == []
            result = assurance.run(page.study)
            assert (page.study.solve_for, page.study.alternative == "equivalence") == (mode, aim == "equivalence")
            powers = [float("nan") if row["power"] is None else row["power"] for row in result.rows]
            assert page.table["Power"].astype(float).tolist() == pytest.approx(powers, abs=5e-6, nan_ok=True)
            for row in result.rows:
                assert (
                    bool(row["note"])
                    if row["status"] != "ok"
                    else row.get("assurance", row["power"]) >= row.get("target", 0) - 1e-9
                )
            assert "It is designed to show that" in page.app.code[0].value
