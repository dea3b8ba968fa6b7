"""The command as a process of its own, in the surroundings that users give it."""

import json
import os
import re
import subprocess
import sys

import pytest

from assurance.cli import main as cli
from tests.studies import ROOT

COMMAND = [sys.executable, "-P", "-c", "import sys; from assurance.cli.main import main; sys.exit(main())"]
STUDY = {
    "procedure": "means-equal-variance",
    "test": "z",
    "alternative": "greater",
    "alpha": 0.025,
    "size": {"n1": 100},
    "parameters": {"difference": {"family": "custom", "values": [1, 2], "weights": [1, 3]}, "sd": 3},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    (tmp_path / "study.json").write_text(json.dumps(STUDY))


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


def test_the_working_directory_cannot_replace_a_module(tmp_path, monkeypatch):
    (tmp_path / "random.py").write_text("raise SystemExit('the wrong random')")
    launched = []
    with monkeypatch.context() as patch:
        patch.setattr(os, "execv", lambda _, command: launched.append(command))
        patch.setattr(subprocess, "call", launched.append)
        cli.main([])
    done = subprocess.run([*launched[0], "--help"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("words", [["run", "study.json", "--format", "csv"], ["--version"]])
def test_a_closed_pipe_is_no_error(closed_pipe, words):
    done = subprocess.run([*COMMAND, *words], stdout=closed_pipe, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 0
    assert all(line.startswith("Warning: ") for line in done.stderr.splitlines())


def test_a_closed_pipe_does_not_hide_a_refusal(closed_pipe, monkeypatch):
    with open(closed_pipe, "w", closefd=False) as stream:
        monkeypatch.setattr(sys, "stderr", stream)
        assert cli.main(["run", "missing.json"]) == 2


def test_output_redirected_on_windows_is_utf8(tmp_path, monkeypatch):
    with open("out.txt", "w", encoding="cp1252") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        assert cli.main(["run", "study.json"]) == 0
    assert "E(δ)" in (tmp_path / "out.txt").read_text("utf-8")


def test_the_windows_commands_are_those_that_ci_runs():
    readme = (ROOT / "README.md").read_text("utf-8")
    unix, windows = (re.findall(rf"(?m)^{python} (-m venv .*)", readme) for python in ("python3", "py"))
    assert len(unix) == 2
    assert windows == [line.replace(" &&", ";").replace("/bin/", "\\Scripts\\") for line in unix]
