"""The words fit the design."""

import re

import pytest

import assurance
from assurance.engine.integration.meter import Meter
from assurance.engine.supplements.focus import focus_on
from assurance.report.sections import assembly
from assurance.report.sections.answer import context
from assurance.report.sections.protocol import protocol
from assurance.report.sections.supplements import SUPPLEMENTS
from tests.studies import beta, focus, opening, study

NO_CONTROL = r"control\b|\bgroups?\b|treatment|randomis"
OUT_OF_PLACE = {
    "mean-one-group": NO_CONTROL,
    "proportion-one-group": NO_CONTROL,
    "means-crossover": r"\bgroups?\b",
    "means-ratio": r"control\b|treatment|sequence",
    "means-ratio-crossover": r"control\b|treatment|\bgroups?\b",
}


def words(part):
    if isinstance(part, str):
        return part
    inner = part if isinstance(part, list | tuple) else getattr(part, "__dict__", {}).values()
    return " ".join(map(words, inner))


def paragraphs(data):
    return " ".join(protocol(focus(data)))


def one_arm(n, **more):
    return study("proportion-one-group", "binomial", {"p": 0.6}, {"n": n}, **{"null": 0.4, "alpha": 0.1} | more)


@pytest.mark.parametrize("procedure", OUT_OF_PLACE)
def test_a_report_has_no_word_from_another_design(procedure):
    size = {"n": 12} if "one-group" in procedure else {"n1": 6}
    changes = {"solve_for": "assurance", "target": None, "size": size, "alternative": "two-sided", "bounds": None}
    result = assurance.run(opening(procedure) | changes | {"null": opening(procedure).get("null", 0.95) * 1.1})
    sections = [section for section in assembly.report(result).sections if section.heading != "The study"]
    assert re.findall(OUT_OF_PLACE[procedure], words(sections)) == []


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "test and reference are bioequivalent"),
        ({}, "90% confidence interval for the geometric mean ratio lies within 80.00% to 125.00%"),
        ({}, "24 subjects (12 per sequence)"),
        ({}, "sequence 1 (test in the first period and reference in the second)"),
        ({"alpha": 0.025, "bounds": [0.9, 1 / 0.9], "target": 0.3}, "95% confidence interval for the geometric"),
        ({"bounds": [0.9, 1 / 0.9], "target": 0.3}, "within 90.00% to 111.11%"),
        ({"bounds": [0.5, 2]}, "That is, equivalence will be concluded"),
        ({"labels": {"treatment": "the generic"}}, "the generic and reference are bioequivalent"),
    ],
)
def test_bioequivalence_is_stated_as_regulators_do(changes, expected):
    assert expected in paragraphs(opening("means-ratio-crossover") | changes)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (one_arm(41), "succeeds if at least 21 of the 41 subjects respond"),
        (one_arm(60, alternative="less", null=0.3, alpha=0.05), "at most 11 of the 60 subjects have the outcome"),
        (one_arm(80, alternative="two-sided", null=0.35, alpha=0.05), "significant if at most 19 or at least 37 of"),
        (one_arm(150, alternative="equivalence", null=None, bounds=[0.6, 0.8], alpha=0.05), "from 101 to 111 of"),
        (one_arm(20, alternative="equivalence", null=None, bounds=[0.5, 0.7]), "no result can succeed"),
        (one_arm(2), "no result can succeed"),
    ],
)
def test_the_answer_gives_the_counts_that_succeed(data, expected):
    assert expected in context(focus(data))


def test_sizes_nearby_are_those_of_a_run_at_each():
    data = one_arm(41) | {"parameters": {"p": beta(12, 8)}}
    result = assurance.run(data)
    analyses = {analysis.key: analysis for analysis in SUPPLEMENTS if analysis.applies(result.study)}
    assert "methods" not in analyses
    table = analyses["sawtooth"].blocks(result, focus_on(result, 0, Meter()))[-1]
    keys = ("n", "responders_needed", "actual_alpha", "power", "assurance")
    expected = assurance.run(data | {"size": {"n": "35 to 47 by 1"}}).rows
    assert table.rows == [[row[key] for key in keys] for row in expected]


def test_the_score_test_is_measured_against_its_exact_power():
    data = one_arm(20, alpha=0.05) | {"test": "z"}
    (warning,) = assurance.run(data).warnings
    assert f"{assurance.run(data | {'power_method': 'exact'}).rows[0]['power']:.1%}" in warning


def test_a_reference_value_is_not_called_a_margin():
    data = study("mean-one-group", "t", {"mean": 135, "sd": 12}, {"n": 40}, alternative="less", null=140)
    assert "The aim is to show that the mean is below 140." in paragraphs(data)
    assert "inferior" not in words(assembly.report(assurance.run(data)))


def test_a_ratio_typed_in_percent_is_pointed_out():
    data = opening("means-ratio-crossover")
    assert assurance.run(data).warnings == []
    (warning,) = assurance.run(data | {"parameters": {"ratio": 96.5, "cv": 0.2}}).warnings
    assert "enter 0.965 or 96.5%" in warning
