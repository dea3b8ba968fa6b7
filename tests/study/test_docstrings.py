import doctest
import inspect
import re
from pathlib import Path

from assurance import Result, Study, run


def test_the_examples_of_study_and_result_run_on_the_study_file_in_the_docs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "study-file.md").read_text("utf-8")
    (tmp_path / "study.json").write_text(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    monkeypatch.chdir(tmp_path)
    documented = (Study, Study.from_dict, Study.to_dict, Study.model_copy, run, Result)
    written = "\n\n".join(map(inspect.getdoc, documented)).replace("# doctest: +SKIP", "")
    outcome = doctest.DocTestRunner(verbose=False).run(doctest.DocTestParser().get_doctest(written, {}, "Study", "", 0))
    assert (outcome.failed, outcome.attempted) == (0, 14)
