"""The documentation's snippets, figures and links."""

import doctest
import json
import re
import shlex

import pytest

import assurance
from assurance.cli import main as cli
from assurance.examples import examples_of
from tests.studies import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_snippets_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = page.read_text("utf-8")
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    for study in re.findall(r"(?s)```json\n(.*?)```", words):
        assert assurance.run(json.loads(study)).rows[0]["status"] == "ok"
    for command in re.findall(r"(?m)^assurance (run .*)", words):
        assert cli.main(shlex.split(command)) == 0
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", words):
        target = (page.parent / path).read_bytes().decode("utf-8", "replace")
        assert not anchor or anchor in [h.lower().replace(" ", "-") for h in re.findall(r"(?m)^#+ (.*?)\r?$", target)]


@pytest.mark.parametrize(
    ("procedure", "number", "index", "key"),
    [
        ("proportions-difference", 1, 0, "assurance"),
        ("proportions-difference", 3, 4, "n1"),
        ("means-equal-variance", 3, 3, "n1"),
    ],
)
def test_the_differences_from_pass(procedure, number, index, key):
    data = next(example.data for example in examples_of(procedure) if f"example {number}:" in example.name)
    theirs, ours = (assurance.run(data | {"numerics": numerics}).rows[index][key] for numerics in ("pass", "accurate"))
    assert f"| {theirs:.5g} | {ours:.5g} |" in (ROOT / "docs" / "coming-from-pass.md").read_text("utf-8")
