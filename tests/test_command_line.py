import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from assurance.cli import main as cli
from assurance.examples import examples_of, validation
from tests.studies import DATA, normal, proportions

EXAMPLE_4 = proportions(normal(0.5, 0.1), 0.4, 2000, "z-unpooled", alternative="two-sided", alpha=0.05)


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.json").write_text(json.dumps(EXAMPLE_4))
    return lambda *words: (cli.main([str(word) for word in words]), *capsys.readouterr())


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_a_joint_table_replaces_the_prior(command, format):
    code, out, err = command("run", "study.json", "--joint", DATA / "joint-prior.csv", "--format", format)
    assert (code, "0.58736" in out) == (0, True)
    assert "replaces what the study gave for p1 and p2" in err
    assert "rescaled" in err


def test_a_report_is_written(command, tmp_path):
    assert command("run", "study.json", "--report", "out.PDF")[0] == 0
    assert (tmp_path / "out.PDF").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing.json"], "Cannot read missing.json"),
        ([DATA / "joint-prior.csv"], "not a study file"),
        (["study.json", "--joint", "study.json"], "Error in joint"),
        (["study.json", "--column", "p1=a"], "Give that too"),
        (["study.json", "--joint", DATA / "joint-prior.csv", "--column", "hr=P1"], "not a parameter"),
        (["study.json", "--joint", DATA / "joint-prior.csv", "--column", "p1=log(P1)"], "no column “log(P1)”"),
        (["study.json", "--joint", DATA / "joint-prior.csv", "--column", "p1=1", "--column", "p1=2"], "twice"),
        (["study.json", "--report", "nowhere/out.html"], "Cannot write"),
    ],
)
def test_bad_input_exits_2_with_a_message(command, words, cause):
    code, out, err = command("run", *words)
    assert (code, out) == (2, "")
    assert cause in err


def test_validation_passes(command, tmp_path):
    code, out, _ = command("validate", "--report", "validation.html")
    published = (row for example in validation.published_examples() for row in example.published.values())
    figures = sum(figure is not None for row in published for figure in row)
    assert (code, out.splitlines()[-1]) == (0, f"All {figures} published figures are reproduced.")
    assert "scipy" in (tmp_path / "validation.html").read_text("utf-8")


def test_validation_can_fail(command, monkeypatch):
    example = next(example for example in examples_of("proportions-difference") if example.published)
    off = replace(example, data=example.data | {"alpha": 0.0501})
    monkeypatch.setattr(validation, "examples_of", lambda key: [off] if key == "proportions-difference" else [])
    code, out, _ = command("validate")
    assert (code, "MISMATCH" in out) == (1, True)


def test_chains_are_pooled_and_a_log_scale_column_is_mapped(command, tmp_path):
    study = {"procedure": "survival-logrank", "test": "logrank", "alternative": "less", "alpha": 0.025}
    study |= {"size": {"n1": 150}}
    (tmp_path / "survival.json").write_text(json.dumps(study))
    (tmp_path / "1.csv").write_text("lp__,b_trt\n-3,-0.42\n-3,-0.31\n")
    (tmp_path / "2.csv").write_text("lp__,b_trt\n-3,-0.18\n")
    chains = ["--joint", "1.csv", "--joint", "2.csv"]
    code, out, _ = command("run", "survival.json", *chains, "--column", "hazard_ratio = exp(b_trt)", "--format", "json")
    # Schoenfeld's formula, with 300 events.
    expected = np.mean(ndtr(np.array([0.42, 0.31, 0.18]) * np.sqrt(300) / 2 - 1.959963985))
    assert (code, json.loads(out)["rows"][0]["assurance"]) == (0, pytest.approx(expected))


def test_a_refusal_comes_with_what_the_table_left_out(command, tmp_path):
    (tmp_path / "empty.json").write_text(json.dumps(EXAMPLE_4 | {"parameters": {}}))
    (tmp_path / "draws.csv").write_text("delta.1,delta.2,p2\n0.1,0.2,0.4\n")
    code, _, err = command("run", "empty.json", "--joint", "draws.csv")
    assert (code, "“delta.1”" in err) == (2, True)
