import pytest

import assurance
from assurance.engine.analyses.focus import focus_on
from assurance.engine.integration.meter import Meter
from assurance.examples import examples_of
from assurance.procedures import PROCEDURES
from assurance.report.document import Paragraph, Table
from assurance.report.formats import render
from assurance.report.sections import alternatives, analyses, assembly, simulation
from assurance.report.wording import statements
from tests.report.test_formats import words_in
from tests.studies import focus, means, normal, opening, proportions, solving, study


def test_the_paragraph_is_for_the_chosen_row():
    paragraph = statements.protocol_paragraph(focus(means([1, 2], size=[10, 20], null=[-1, 0.5], dropout=[0, 0.2]), 15))
    assert all(
        words in paragraph
        for words in ("by a margin of 0.5", "difference in means is 2", "With 20 subjects", "20% dropout")
    )


def test_classical_power_does_not_say_assurance():
    words = words_in(render(assembly.report(assurance.run(opening("proportions-difference-power"))), "html"), "html")
    assert (
        "assurance"
        not in words.replace("Assurance 1", "")
        .replace("in Assurance", "")
        .replace("software Assurance", "")
        .replace("assurance run", "")
        .lower()
    )


def test_sizes_that_count_events_say_events():
    data = study(
        "survival-logrank", "logrank", {"hazard_ratio": normal(0.7, 0.1)}, {}, alternative="less", **solving(0.7)
    )
    words = words_in(render(assembly.report(assurance.run(data)), "html"), "html")
    assert "events in all" in words
    assert "subjects" not in words.lower()


def test_the_simulation_names_the_normal_approximation():
    data = proportions(0.3, 0.02, 20, "z-unpooled")
    assert "gap comes from the large-sample normal approximation" in simulation.simulation(None, focus(data))[0].text
    assert "inside" in simulation.simulation(None, focus(data | {"power_method": "exact"}))[0].text


def test_the_comparison_of_tests_has_the_manuals_figures():
    result = assurance.run(
        next(e for e in examples_of("proportions-difference-power") if "example 4: exact" in e.name).study
    )
    power, alpha = (b for b in alternatives.compare_tests(result, focus_on(result, 0, Meter())) if isinstance(b, Table))
    assert (power.shown[0], alpha.shown[-1]) == (
        ["Pooled z", "0.5930", "0.6909", "0.7685", "0.8315"],
        ["Gart-Nam", "0.0253", "0.0253", "0.0253", "0.0252"],
    )
    assert alternatives.compare_methods(result, focus_on(result, 0, Meter()))[1].shown[0][1:3] == ["0.59849", "0.60124"]


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_analysis_of_every_example_has_something_to_say(procedure):
    for example in (example for example in examples_of(procedure) if example.menu):
        result = assurance.run(example.study)
        assert assembly.report(result).sections[0].blocks[0].text.endswith(".")
        for analysis in analyses.ANALYSES[:2]:
            if analysis.applies(result.study):
                blocks = analysis.blocks(result, focus_on(result, 0, Meter()))
                assert any(isinstance(block, Table) for block in blocks)
                assert not any("nan" in block.text.split() for block in blocks if isinstance(block, Paragraph))
