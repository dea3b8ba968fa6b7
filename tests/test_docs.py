"""Check the snippets, figures and links in the documentation, and the docstrings of the public names."""

import doctest
import inspect
import json
import re
import shlex

import pytest

import assurance
from assurance.cli import main as cli
from assurance.examples import examples_of
from tests.studies import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = [name for name in assurance.__all__ if callable(getattr(assurance, name))]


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


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_in_public_docstrings_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(verbose=False)
    for examples in doctest.DocTestFinder().find(getattr(assurance, name), name, globs={}):
        assert runner.run(examples).failed == 0


@pytest.mark.parametrize("name", sorted(set(PUBLIC) - {"Result", "Study", "run"}))
def test_a_public_docstring_covers_every_parameter_and_has_an_example(name):
    public = getattr(assurance, name)
    words = inspect.getdoc(public)
    described = ", ".join(re.findall(r"(?m)^(\w+(?:, \w+)*) : ", words)).split(", ")
    properties = [key for key, value in vars(public).items() if isinstance(value, property)]
    assert described == [*inspect.signature(public).parameters, *properties]
    assert doctest.DocTestParser().get_examples(words)
    if inspect.isfunction(public):
        assert re.findall(r"(?m)^(\w+)\n-+$", words) == ["Parameters", "Returns", "Raises", "Examples"]
