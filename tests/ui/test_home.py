from assurance.procedures import PROCEDURES
from assurance.procedures.outcome_kinds import HINTS
from tests.ui.page import Page


def titles(home):
    labels = (link.label for link in home.app.get("page_link"))
    return [label.removeprefix("**:primary[").removesuffix("]**") for label in labels if "primary" in label]


def test_the_home_page_links_to_every_procedure_and_narrows_by_design():
    home = Page("home")
    assert sorted(titles(home)) == sorted(procedure.title for procedure in PROCEDURES.values())
    assert titles(home.set("Design", "One group")) == ["One proportion: single arm", "One mean: single arm or paired"]
    assert titles(home.set("Design", "Crossover")) == ["Two means: 2×2 crossover", "Ratio of means: 2×2 crossover"]


def test_a_hypothesis_chosen_there_opens_with_the_page():
    home = Page("home").set("Hypothesis", "non-inferiority")
    queries = {link.proto.query_string for link in home.app.get("page_link") if "primary" in link.label}
    assert queries == {"hypothesis=non-inferiority"}
    study = Page("means-ratio", hypothesis="non-inferiority").study
    assert (study.alternative, study.nulls) == ("greater", [(0.8,)])


def test_every_endpoint_has_a_hint_and_tells_its_procedures_apart_in_the_menu():
    assert {procedure.endpoint for procedure in PROCEDURES.values()} == set(HINTS)
    assert len({(procedure.endpoint, procedure.menu) for procedure in PROCEDURES.values()}) == len(PROCEDURES)
