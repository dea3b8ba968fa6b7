"""Unblinded interim results stay out of the protocol text, and whatever holds them is marked on every page."""

import csv
import io
import json

import docx
import openpyxl
import pypdf
import pytest

import assurance
from assurance.cli.main import main
from assurance.engine.integration.meter import Meter
from assurance.report.formats import render
from assurance.report.sections.assembly import report
from assurance.report.sections.protocol import protocol
from assurance.report.sections.scenario_comparison import compare_saved
from tests.studies import beta, focus, proportions

MARKING = "Confidential: contains unblinded interim results"
PLANNED = proportions(beta(55, 45), 0.4, 200, interim={"looks": [0.5]})
UNBLINDED = PLANNED | {"observed": {"responders": [52, 41], "sizes": [93, 93]}}
BLINDED = PLANNED | {"observed": {"look": 1}}
IN_A_SCENARIO = proportions(scenarios=[{"name": "Seen", "study": UNBLINDED}])
STUDIES = pytest.mark.parametrize(
    ("data", "is_marked"),
    [(UNBLINDED, True), (IN_A_SCENARIO, True), (BLINDED, False)],
    ids=["own", "scenario", "blind"],
)


@pytest.mark.parametrize(
    "observed",
    [UNBLINDED["observed"], {"information": 0.4, "z": 1.23}, {"estimate": 0.1, "low": -0.05, "high": 0.25}],
)
def test_the_protocol_text_is_the_same_whatever_was_seen(observed):
    assert protocol(focus(PLANNED | {"observed": observed})) == protocol(focus(PLANNED))


def test_that_the_trial_went_on_is_no_secret():
    assert "went on past interim analysis 1" in " ".join(protocol(focus(BLINDED)))


@STUDIES
def test_every_page_and_sheet_is_marked(data, is_marked):
    document = report(assurance.run(data))
    pdf, word, excel, web = (io.BytesIO(render(document, kind)) for kind in ("pdf", "docx", "xlsx", "html"))
    (section,) = docx.Document(word).sections
    assert not section.different_first_page_header_footer
    marks = [
        *(MARKING in page.extract_text() for page in pypdf.PdfReader(pdf).pages),
        *(sheet["A1"].value == sheet.oddHeader.center.text == MARKING for sheet in openpyxl.load_workbook(excel)),
        section.header.paragraphs[0].text == MARKING,
        f'<body>\n<p class="marking">{MARKING}</p>'.encode() in web.getvalue(),
    ]
    assert set(marks) == {is_marked}


@STUDIES
def test_the_commands_output_is_marked_in_every_format(data, is_marked, tmp_path, capsys):
    (path := tmp_path / "study.json").write_text(json.dumps(data))

    def printed(kind):
        assert main(["run", str(path), "--format", kind]) == 0
        return capsys.readouterr().out

    expected = MARKING if is_marked else None
    assert printed("table").startswith(MARKING) == is_marked
    assert json.loads(printed("json")).get("confidential") == expected
    assert next(csv.DictReader(io.StringIO(printed("csv")))).get("confidential") == expected


def test_the_comparison_on_the_page_is_marked_when_only_a_scenario_is_unblinded():
    assert compare_saved(assurance.run(IN_A_SCENARIO), 0, Meter())[0].text == f"{MARKING}."
