"""Each format is opened again, as its reader would open it."""

import csv
import html
import io
import json
import re
from functools import cache

import docx
import numpy as np
import openpyxl
import pypdf
import pytest

import assurance
from assurance.engine.integration.meter import Meter
from assurance.procedures import PROCEDURES
from assurance.report.document import Section
from assurance.report.formats import FORMATS, as_csv, file_name, render
from assurance.report.sections import assembly
from assurance.report.sections.comparison import Pinned, compare
from tests.studies import normal, opening, proportions

HOSTILE = "=1+1 <script>alert(1)</script> **x** $a$ & σ ≤ ρ"


def words_in(content, extension):
    file = io.BytesIO(content)
    if extension == "html":
        return html.unescape(re.sub(r"<[^>]*>", " ", re.sub(r"(?s)<script.*?</script>", "", content.decode())))
    if extension == "pdf":
        return " ".join(" ".join(page.extract_text().split()) for page in pypdf.PdfReader(file).pages)
    if extension == "docx":
        return " ".join(node.text or "" for node in docx.Document(file).element.iter("{*}t"))
    cells = (cell for sheet in openpyxl.load_workbook(file) for row in sheet for cell in row)
    return " ".join(
        f"{c.value:.{len(c.number_format) - 2}f}"
        if c.number_format.startswith("0.") and c.value is not None
        else str(c.value)
        for c in cells
    )


@cache
def reported(procedure):
    result = assurance.run(opening(procedure))
    return result, assembly.report(result)


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_the_results_numbers_are_in_it(procedure, extension):
    result, document = reported(procedure)
    words = words_in(render(document, extension), extension)
    for row in result.rows:
        assert f"{row['power']:.5f}" in words
        assert re.search(rf"\b{row['n']}\b", words)
        assert "assurance" not in row or any(f"{row['assurance']:.{places}f}" in words for places in (4, 5))
    for expected in ("Text for the protocol", "Method", "References", assurance.__version__, procedure):
        assert expected in words


@pytest.mark.parametrize("extension", FORMATS)
def test_a_users_text_stays_text(extension):
    result = assurance.run(proportions(normal(0.5, 0.1), title=HOSTILE))
    extras = [Section("Scenarios", compare([Pinned(HOSTILE, result, 0)], Meter()), "Analyses")]
    content = render(assembly.report(result, 0, extras), extension)
    assert HOSTILE in words_in(content, extension)
    assert b"<script>alert" not in content
    if extension == "xlsx":
        assert not any(
            c.data_type == "f" for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for c in row
        )


def test_the_csv_has_every_number_and_no_formula():
    result = assurance.run(proportions(size=[50, 60], title=HOSTILE))
    rows = list(csv.DictReader(io.StringIO(as_csv(result))))
    assert [float(row["power"]) for row in rows] == [row["power"] for row in result.rows]
    assert "=" not in as_csv(result)


def test_download_names_are_safe_and_descriptive():
    study = assurance.Study(**proportions(title="../Étude: <b>A/B</b>"))
    assert file_name(study, "report", "pdf") == "etude-b-a-b-b-proportions-difference-report.pdf"


def test_the_workbook_has_numbers_as_numbers():
    result, document = reported("proportions-difference")
    book = openpyxl.load_workbook(io.BytesIO(render(document, "xlsx")))
    assert {"Results", "Inputs", "Priors"} <= set(book.sheetnames)
    assert (book["Results"]["A1"].value, book["Results"]["A2"].value) == (
        "Assurance",
        pytest.approx(result.rows[0]["assurance"], abs=1e-15),
    )
    assert ("parameters.p1.mean", 0.54) in [row[:2] for row in book["Inputs"].values]


def test_word_has_real_headings_and_long_tables_repeat_their_header():
    document = assembly.report(assurance.run(proportions(size="10 to 1500 by 10")))
    file = docx.Document(io.BytesIO(render(document, "docx")))
    assert "Results" in [paragraph.text for paragraph in file.paragraphs if paragraph.style.name == "Heading 1"]
    assert "tblHeader" in max(file.tables, key=lambda table: len(table.rows)).rows[0]._tr.xml
    assert words_in(render(document, "pdf"), "pdf").count("Assurance Power N1 N2") >= 3


def test_the_study_in_a_report_reproduces_it():
    result, document = reported("rates-ratio")
    assert assurance.run(json.loads(document.sections[-1].blocks[-1].text)).rows == result.rows


def test_a_long_table_is_given_by_size_and_checksum():
    draws = np.linspace(0.4, 0.6, 5000)
    document = assembly.report(assurance.run(proportions(None, joint={"columns": {"p1": draws}})))
    column = json.loads(document.sections[-1].blocks[-1].text)["joint"]["columns"]["p1"]
    assert (column["rows"], len(column["sha256"])) == (5000, 64)
