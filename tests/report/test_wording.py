import pytest

import assurance
from assurance.engine.analyses.focus import focus_on
from assurance.engine.integration.meter import Meter
from assurance.examples import examples_of
from assurance.procedures import PROCEDURES
from assurance.report.document import Paragraph, Table
from assurance.report.formats import render
from assurance.report.sections import analyses, assembly
from assurance.report.wording import statements
from tests.report.test_formats import words_in
from tests.studies import beta, focus, means, normal, opening, proportions, row, solving, study


def test_a_whole_paragraph():
    data = proportions(beta(20, 80), 0.2, {"ratio": 2}, alternative="less", null=0.1, dropout=0.1, **solving(0.8))
    found = row(data)
    assert statements.protocol_paragraph(focus(data)) == (
        "This is a randomised trial of two parallel groups with a binary outcome. It is "
        "designed to show that treatment "
        "is non-inferior to control; as lower values are better, this means that the difference in proportions "
        "(treatment minus control) is below 0.1. H0: P1 − P2 ≥ 0.1 will be tested against H1: P1 − P2 < 0.1 with a "
        "one-sided z-test with pooled variance, at a significance level of 2.5%. The calculation assumes that the "
        "control proportion is 0.2. The prior for the treatment proportion is a beta "
        "distribution with shape 1 = 20 and "
        f"shape 2 = 80. The smallest trial with at least 80% assurance has {found['n1']} subjects on treatment and "
        f"{found['n2']} on control ({found['n']} in all); its assurance is {found['assurance']:.1%}. Assurance is the "
        "probability of a significant result, averaged over the prior. Power at the prior "
        f"means is {found['power']:.1%}. "
        f"To allow for 10% dropout, {found['enrol1']} subjects on treatment and {found['enrol2']} on control "
        f"({found['enrol']} in all) will be enrolled."
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"alternative": "two-sided"}, "show that the difference in means (treatment minus control) differs from 0"),
        ({}, "superior to control; as higher values are better"),
        ({"alternative": "less"}, "superior to control; as lower values are better"),
        (
            {"alternative": "less", "higher": "better"},
            "show that the difference in means (treatment minus control) is below 0",
        ),
        ({"null": 0.5}, "superior to control by a margin; as higher"),
        ({"null": -0.5}, "non-inferior to control; as higher"),
        ({"alternative": "less", "null": -0.5}, "superior to control by a margin; as lower"),
        (
            {"null": 0.5, "hypothesis": "non-zero-null"},
            "show that the difference in means (treatment minus control) is above 0.5",
        ),
        ({"alternative": "equivalence", "bounds": [-2, 2]}, "H1: −2 < μ1 − μ2 < 2 with two one-sided tests"),
    ],
)
def test_each_hypothesis_and_direction(keys, words):
    assert words in statements.protocol_paragraph(focus(means(**keys)))


def test_the_paragraph_is_for_the_chosen_row():
    paragraph = statements.protocol_paragraph(focus(means([1, 2], size=[10, 20], null=[-1, 0.5], dropout=[0, 0.2]), 15))
    assert all(
        words in paragraph for words in ("by a margin", "difference in means is 2", "With 20 subjects", "20% dropout")
    )


def test_classical_power_does_not_say_assurance():
    words = words_in(render(assembly.report(assurance.run(opening("proportions-difference-power"))), "html"), "html")
    assert (
        "assurance"
        not in words.replace("Assurance 1", "").replace("in Assurance", "").replace("assurance run", "").lower()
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
    assert "gap comes from the large-sample normal approximation" in analyses.simulation(None, focus(data))[0].text
    assert "inside" in analyses.simulation(None, focus(data | {"power_method": "exact"}))[0].text


def test_the_comparison_of_tests_has_the_manuals_figures():
    result = assurance.run(
        next(e for e in examples_of("proportions-difference-power") if "example 4: exact" in e.name).study
    )
    power, alpha = (b for b in analyses.compare_tests(result, focus_on(result, 0, Meter())) if isinstance(b, Table))
    assert (power.shown[0], alpha.shown[-1]) == (
        ["Pooled z", "0.5930", "0.6909", "0.7685", "0.8315"],
        ["Gart-Nam", "0.0253", "0.0253", "0.0253", "0.0252"],
    )
    assert analyses.compare_methods(result, focus_on(result, 0, Meter()))[0].shown[0][2:4] == ["0.59849", "0.60124"]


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
