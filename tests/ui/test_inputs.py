import numpy as np
import pytest

import assurance
from assurance.examples import examples_of, validation
from assurance.priors.families import FAMILIES
from assurance.study.saving import to_link
from tests.studies import DATA, beta, normal, opening, proportions, study
from tests.ui.page import Page

P1 = "Treatment proportion, P1"
UPLOAD = "Or upload a table"
PRIOR = (DATA / "joint-prior.csv").read_text()


@pytest.fixture
def page():
    return opened(proportions(normal(0.54, 0.1), 0.44))


@pytest.fixture
def joint():
    return opened(next(e.data for e in examples_of("proportions-difference") if "example 4" in e.name))


def opened(data):
    return Page(data["procedure"], study=to_link(data))


def test_a_mistake_is_shown_by_its_field_and_no_result_looks_current(page):
    page.set("Subjects per group", "150").set("SD", "-1")
    assert len(page.errors) == 2
    assert "SD must be above 0" in page.errors[0]
    assert not page.app.dataframe
    assert "SD must be above 0" in page.click("Word report").app.warning[0].value
    assert page.set("SD", "0.1").table["N1"].tolist() == [150]


def test_a_margin_with_the_wrong_sign_is_caught(page):
    assert "Enter -0.05" in page.set("Hypothesis", "non-inferiority").set("Margin of δ", "0.05").errors[0]
    assert page.set("Direction", "worse").errors == []


@pytest.mark.parametrize(
    ("data", "label"),
    [
        (proportions(beta(27, 25)), P1),
        (study("rates-ratio", "wald", {"rate_ratio": 1.3, "rate2": 1, "dispersion": 0}, 100), "Dispersion, κ"),
    ],
)
def test_every_family_starts_valid_and_switching_back_loses_nothing(data, label):
    page, label = opened(data), f"{label}: entered as"
    before, family = page.study, page.widget(label).value
    for other in [*FAMILIES, "mixture", "fixed", "custom"]:
        assert page.set(label, other).errors == []
    assert page.set(label, family).study == before


@pytest.mark.parametrize(("way", "label"), [("responders", "Responders"), ("interval", "Lower 95%")])
def test_starting_values_are_not_reported_as_evidence(page, way, label):
    menu = next(menu.label for menu in page.app.selectbox if menu.label.endswith("entered as") and ":" in menu.label)
    page.set(menu, way)
    assert "These are starting values" in page.words
    assert page.study.parameters["p1"].source is None
    page.set(label, f"{0.9 * float(page.widget(label).value):.2g}" if way == "interval" else "20")
    assert "These are starting values" not in page.words
    assert page.study.parameters["p1"].source.kind == way
    assert page.set(menu, "moments").set(menu, "mixture").study.parameters["p1"].components[0].source is None


def test_a_design_constant_is_a_plain_field_until_it_is_given_a_prior():
    page = opened(study("cluster-means", "t", {"difference": 0.4, "sd": 1, "icc": 0.05, "m1": 25, "cv": 0}, 20))
    assert "Cluster size, M1: entered as" not in [menu.label for menu in page.app.selectbox]
    assert page.set("Control cluster size", "Different").study.to_dict()["parameters"]["m2"] == 25
    assert page.set("Give a prior to", ["m1", "cv"]).errors == []
    assert page.widget("Median").value == "25"
    assert page.study.parameters["m1"].family == "lognormal"
    assert not page.set("Give a prior to", []).study.has_priors
    assert page.set("Cluster size, M1", "1e30").table["N1"][0] == pytest.approx(2e31)


def test_a_folded_line_says_what_is_in_force(page):
    page.set_together({"Numerics": "pass", "Further tests": ["t"], "Treatment's name": "drug *A*"})
    assert "Options: PASS numerics" in page.folds
    assert "Names for the report: drug *A*" in page.folds
    assert any(fold.startswith("Test: Pooled z and t-test") for fold in page.folds)
    assert "drug *A*" in page.app.code[0].value
    assert "(under Options)" in page.set("Points per prior", "x").errors[-1]


def test_a_long_table_says_how_many_rows_it_has(page):
    assert "40 rows in all" in page.set("Subjects per group", "10 to 400 by 10").words


def test_an_impossible_combination_marks_its_own_row():
    page = opened(study("proportions-difference", "z-pooled", {"difference": [0.1, 0.5], "p2": 0.6}, 100))
    assert page.table["Power"].isna().tolist() == [False, True]
    assert page.set("Row in focus", 1).errors == []
    assert "the report are about row 1" in page.words


def test_switching_entry_method_and_solve_mode_loses_nothing(page):
    before = page.set("Mean", "0.6").set("Sizes given as", "individual").study
    assert "Upload a joint prior, or type" in page.set("Assumptions given as", "joint").words
    assert (page.errors, page.figures) == ([], {})
    page.set("Assumptions given as", "fixed").set("Solve for", "sample_size").set("Assumptions given as", "single")
    assert page.set("Solve for", "assurance").study == before


def test_an_upload_can_be_matched_by_hand(joint):
    assert "No column is named" in joint.upload(UPLOAD, "prior.csv", PRIOR.replace("P1,P2,Prob", "**a**,b,c")).errors[0]
    joint.set("Column for P1", 0)
    assert "Not used from the table: “b”" in joint.words
    joint.set("Column for P2", 1).set("Column for weight", 2)
    assert joint.table["Assurance"].tolist() == [0.58736]


def test_a_refused_upload_can_be_discarded(joint):
    assert "Line 2" in joint.upload(UPLOAD, "prior.csv", "p1,p2\n54,44\n").errors[0]
    assert joint.click("Discard this file").table["Assurance"].tolist() == [0.58736]


def test_an_upload_chooses_the_parameters_that_it_holds(joint):
    joint.upload(UPLOAD, "draws.csv", "delta,p2,<b>x</b>\n0.1,0.4,1\n0.05,0.45,2\n")
    assert joint.study.names == ["difference", "p2"]
    assert r"\<b\>x\</b\>" in joint.words


def test_a_long_table_is_summarised_and_its_link_never_computes_without_it(joint):
    draws = np.random.default_rng(0).beta(40, 50, (3000, 2))
    joint.upload(UPLOAD, "draws.csv", "p1,p2\n" + "\n".join(f"{a},{b}" for a, b in draws))
    assert "3,000 equally likely rows" in joint.words
    assert "too large for the address" in joint.words
    reloaded = Page("proportions-difference", **joint.query)
    assert "too large for its link" in reloaded.words
    assert "table is empty" in reloaded.errors[0]
    assert reloaded.widget("Subjects per group").value == "2000"


def test_a_link_restores_the_study_and_a_damaged_one_says_so():
    data = proportions(beta(3, 4), title="*x*")
    assert Page("proportions-difference", study=to_link(data)).study == assurance.Study(**data)
    assert "damaged" in Page("proportions-difference", study=to_link(data)[:-9]).errors[0]


def test_a_study_file_opens_and_a_later_format_says_so(page):
    assert page.upload("Study file", "a.json", proportions(size=77)).table["N1"].tolist() == [77]
    assert "later format" in page.upload("Study file", "b.json", proportions(format=2)).errors[0]
    assert page.table["N1"].tolist() == [77]


def test_heavy_work_waits_for_the_button():
    page = opened(opening("cluster-proportions") | {"numerics": "pass", "points": 22})
    assert not page.app.dataframe
    assert len(page.click("Compute").table) == 5


def test_a_link_presets_the_hypothesis():
    assert Page("proportions-difference", hypothesis="equivalence").study.alternative == "equivalence"


def test_the_validation_page(monkeypatch):
    """The command's test recomputes every figure, so one example will do here."""
    example = next(example for example in examples_of("proportions-difference") if example.published)
    monkeypatch.setattr(validation, "published_examples", lambda: [example])
    figures = sum(map(len, example.published.values()))
    assert f"All {figures} published figures are reproduced." in Page("validation").words


def test_a_margin_can_be_entered_as_a_proportion():
    page = opened(opening("proportions-difference-power"))
    before = page.study
    assert page.set("Margin given as", "treated").widget("P1.0").value == "0.7"
    assert page.study == before
    assert set(page.set("P1.0", "0.65").table["Null"]) == {0.05}
    assert set(page.table["P1.0"]) == {0.65}
    assert page.set("Margin given as", "effect").widget("Margin of δ").value == "0.05"
    page.set("Margin given as", "treated")
    assert "one value of the control" in page.set("Control proportion, P2", "0.5 0.6").errors[0]


def test_one_click_switches_to_the_power_that_the_warning_recommends():
    keys = {"null": 0.5, "alpha": 0.05}
    given = {"p1": 0.263, "p2": 0.219}
    page = opened(study("proportions-odds-ratio", "farrington-manning", given, {"n1": 70, "n2": 140}, **keys))
    assert "approximation is off" in page.words
    assert page.click("Use exact power").table["Power"][0] == pytest.approx(0.845, abs=0.001)
    assert page.widget("Power calculation").value == "exact"


def test_assurance_starts_from_the_size_that_was_found_last():
    page = opened(proportions(size={}, solve_for="sample_size", target=0.8))
    found = page.set("Target power", "75%").table["N1"].tolist()
    assert page.set("Solve for", "assurance").table["N1"].tolist() == found


def test_heterogeneity_between_bioequivalence_studies_is_in_sds_of_the_logs():
    page = Page("means-ratio-crossover").set("Geometric mean ratio, GMR: entered as", "trials")
    sd = float(page.widget("Outcome SD (log scale)").value)
    assert sd == pytest.approx(0.19, abs=0.01)
    entries = page.study.parameters["ratio"].source.entries
    assert (entries["heterogeneity"], entries["level"]) == (pytest.approx(sd / 8), 0.9)
    assert "moderate heterogeneity" in page.app.code[0].value
    assert Page("means-ratio-crossover", **page.query).widget("Heterogeneity").value == "moderate"


def test_a_correlated_prior_can_be_entered_in_another_way():
    correlation = {"between": ["p1", "p2"], "value": 0.5}
    page = opened(proportions(beta(28, 24), beta(17, 35), correlation=correlation))
    assert page.set(f"{P1}: entered as", "responders").errors == []
    assert page.study.to_dict()["correlation"] == correlation


def test_assurance_at_each_heterogeneity_follows_changes_below_it():
    page = opened(proportions(assurance.prior_from_arms([24, 30], [50, 55], heterogeneity=0.25), beta(17, 35)))
    page.unfold(next(fold.key for fold in page.app.expander if fold.label == "Assurance at each heterogeneity"))
    page.set("Control proportion, P2: entered as", "responders").set("Responders", "12").add("Interim looks")
    table = next(frame.value for frame in page.app.dataframe if "Heterogeneity" in frame.value)
    assert table["Assurance"][1] == round(page.table["Assurance"][0], 3)


def test_a_joint_table_can_lose_its_last_parameter():
    data = study("cluster-means", "t", {"difference": 0.4, "sd": 1, "icc": 0.05, "m1": 25, "cv": 0}, 20)
    page = opened(data | {"joint": {"columns": {"m2": [20, 30]}}}).set("Control cluster size", "Same as treatment")
    assert (page.errors, page.study.joint) == ([], None)
