"""Published figures, and values from a separate brute-force implementation that are good to 1e-7."""

import json

import pytest

import assurance
from assurance.examples.validation import check_example, published_examples
from tests.studies import DATA

PUBLISHED = published_examples()
CASES = json.loads((DATA / "reference-values.json").read_text("utf-8"))


@pytest.mark.parametrize("example", PUBLISHED, ids=lambda example: f"{example.data['procedure']}: {example.name}")
def test_published_figures(example):
    assert [(check.key, check.published, check.ours) for check in check_example(example) if not check.agrees] == []


def test_the_manuals_289_figures_are_among_them():
    manual = [example for example in PUBLISHED if "PASS manual" in example.source]
    assert sum(len(figures) for example in manual for figures in example.published.values()) == 289


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_brute_force_values(case):
    rows = assurance.run(case["study"]).rows
    for key, expected in case["expect"].items():
        assert [row[key] for row in rows] == pytest.approx(expected, abs=case["tolerance"])
    for row, expected in zip(rows, case["expect"].get("assurance", ()), strict=False):
        assert abs(row["assurance"] - expected) - 1e-7 <= row["error"] <= case["tolerance"]
