from collections import Counter
from dataclasses import replace

import pytest

from assurance.examples.validation import Check, published_examples
from assurance.procedures import PROCEDURES
from assurance.report.document import Terms
from assurance.report.sections import audit
from tests.studies import row

FIGURES = [
    Check(example, key, number, figure, figure, figure)
    for example in published_examples()
    for key, figures in example.published.items()
    for number, figure in enumerate(figures, 1)
    if figure is not None
]


def test_every_procedure_has_at_least_five_figures_from_outside():
    counts = Counter(check.example.data["procedure"] for check in FIGURES)
    assert {key: counts[key] for key in PROCEDURES if counts[key] < 5} == {}


def test_every_tolerance_that_is_wider_than_the_printing_has_its_reason():
    assert {check.example.name for check in FIGURES if audit.why_wider(check) == audit.UNEXPLAINED} == set()


@pytest.mark.parametrize(
    ("figures", "tolerance", "is_wide"),
    [([0.353, 0.56814], 6e-6, False), ([0.353, 0.56814], 7e-6, True), ([2e-07], 1e-6, True), ([120], 0.5, False)],
)
def test_a_tolerance_is_judged_against_the_digits_printed(figures, tolerance, is_wide):
    example = replace(FIGURES[0].example, published={"power": figures}, tolerance=tolerance)
    assert Check(example, "power", 1, figures[0], None, None).is_wide == is_wide


def test_chapter_294_is_reproduced_to_every_digit_from_its_rounded_odds_ratios():
    for check in (check for check in FIGURES if "odds ratios rounded" in check.example.why_wider):
        given = check.example.data["parameters"]
        p1, p2 = given["p1"][check.row - 1], given["p2"]
        rounded = {"odds_ratio": round(p1 / (1 - p1) * (1 - p2) / p2, 5), "p2": p2}
        assert round(row(check.example.data | {"parameters": rounded})["power"], 5) == check.published


def test_the_wider_tolerance_of_chapter_294_is_shown_and_explained():
    checks = [check for check in FIGURES if check.example.source.endswith("chapter 294, example 2")]
    table, notes = audit.figures(checks)
    assert {tuple(row[-2:]) for row in table.shown} == {("6e-06", "agrees"), ("1.2e-05", "agrees (note 1)")}
    assert isinstance(notes, Terms) and "odds ratios rounded to five decimals" in dict(notes.entries)["Note 1"]
