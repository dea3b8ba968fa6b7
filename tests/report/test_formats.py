"""Each format is opened again, as its reader would open it."""

import csv
import hashlib
import html
import io
import json
import re
import struct
from functools import cache
from itertools import cycle, product

import docx
import numpy as np
import openpyxl
import pypdf
import pytest

import assurance
from assurance.procedures import PROCEDURES
from assurance.readers.study_files import open_study
from assurance.report.document import Chart, Column, Document, Guide, Paragraph, Section, Table, Terms, Trace
from assurance.report.formats import FORMATS, as_csv, file_name, render
from assurance.report.sections import assembly
from assurance.report.sections.study_text import inputs
from tests.studies import normal, opening, proportions, study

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


# No renderer knows a procedure, so the three formats that draw images, which are slow, take turns.
@pytest.mark.parametrize(
    ("procedure", "extension"),
    [*product(PROCEDURES, ["html"]), *zip(PROCEDURES, cycle(key for key in FORMATS if key != "html"))],
)
def test_the_results_numbers_are_in_it(procedure, extension):
    result, document = reported(procedure)
    words = words_in(render(document, extension), extension)
    for row in result.rows:
        assert f"{row['power']:.5f}" in words
        assert re.search(rf"\b{row[next(iter(result.study.sampling.columns))]}\b", words)
        assert "assurance" not in row or any(f"{row['assurance']:.{places}f}" in words for places in (3, 4, 5))
    for expected in ("Text for the protocol", "Method", "References", assurance.__version__, procedure):
        assert expected in words


@pytest.mark.parametrize("extension", FORMATS)
def test_a_study_that_assumes_no_value_has_a_report(extension):
    keys = {"alternative": "less", "solve_for": "effect_size", "target": 0.8}
    result = assurance.run(study("survival-logrank", "logrank", {}, {"n1": 150}, **keys))
    words = words_in(render(assembly.report(result), extension), extension)
    assert "the hazard ratio is 0.7236" in words
    assert "Assumed values" not in words
    assert "hazard ratio against size" not in words


@pytest.mark.parametrize("extension", FORMATS)
def test_a_users_text_stays_text(extension):
    labels = {"endpoint": HOSTILE, "treatment": HOSTILE, "control": "\\1 {0} $\\z$"}
    scenarios = [{"name": HOSTILE[:40], "study": proportions()}]
    result = assurance.run(proportions(normal(0.5, 0.1), title=HOSTILE, labels=labels, scenarios=scenarios))
    content = render(assembly.report(result), extension)
    assert f"randomised to {HOSTILE} or {labels['control']}" in words_in(content, extension)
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
    result = assurance.run(proportions(normal(0.54, 0.1)))
    book = openpyxl.load_workbook(io.BytesIO(render(assembly.report(result), "xlsx")))
    assert {"Results", "Inputs", "Priors"} <= set(book.sheetnames)
    assert (book["Results"]["A1"].value, book["Results"]["A2"].value) == (
        "Assurance",
        pytest.approx(result.rows[0]["assurance"], abs=1e-15),
    )
    assert ("parameters.p1.mean", 0.54) in [row[:2] for row in book["Inputs"].values]


def test_word_has_real_headings_and_long_tables_repeat_their_header():
    document = assembly.report(assurance.run(proportions(size="10 to 1500 by 10")))
    file = docx.Document(io.BytesIO(render(document, "docx")))
    assert "Results" in [paragraph.text for paragraph in file.paragraphs if paragraph.style.name == "Heading 2"]
    assert "tblHeader" in max(file.tables, key=lambda table: len(table.rows)).rows[0]._tr.xml
    assert words_in(render(document, "pdf"), "pdf").count("Power N1 N2") >= 3


def test_the_study_in_a_report_reproduces_it():
    result, document = reported("rates-ratio")
    assert assurance.run(json.loads(document.sections[-1].blocks[-1].text)).rows == result.rows


def test_a_long_table_is_given_by_size_and_checksum():
    draws = np.linspace(0.4, 0.6, 5000)
    data = proportions(None, joint={"columns": {"p1": draws}})
    note, code = inputs(assurance.Study(**data, scenarios=[{"name": "Same", "study": data}])).blocks
    written = json.loads(code.text)
    expected = {"rows": 5000, "sha256": hashlib.sha256(struct.pack("<5000d", *draws)).hexdigest()}
    assert written["joint"]["columns"]["p1"] == written["scenarios"][0]["study"]["joint"]["columns"]["p1"] == expected
    assert "use the saved study file" in note.text


UNPRINTABLE = "".join(map(chr, [*range(32), *range(127, 160), 0xD800, 0xFFFE, 0xFFFF]))


@pytest.mark.parametrize("extension", FORMATS)
def test_no_character_breaks_a_document(extension):
    words = f"a{UNPRINTABLE}$\\z$"
    chart = Chart(words, words, words, [Trace([0, 1], [0, 1], name=words)], [Guide("y", 0.5, words)], rows=[words])
    blocks = [Paragraph(words), Terms([(words, words)]), Table([Column(words)], [[words]]), chart]
    study = assurance.Study(**proportions(size="100\v200\x1c300\x85 400 to 500 by 100"))
    found = words_in(render(Document(words, "", [Section(words, blocks), inputs(study)]), extension), extension)
    assert len(re.findall(r"a +\$\\z\$", found)) >= 7
    assert r"100\u000b200\u001c300\u0085 400 to" in found


@pytest.mark.parametrize(
    "keys",
    [
        {"title": 'A long title that wraps, with “quotes”, a \\ and "two  spaces". ' * 4},
        {"title": "試験" * 150, "labels": {"endpoint": "שלום\u00adé\u00a0😀"}},
        {"parameters": {}, "joint": {"columns": {name: np.linspace(0.31, 0.6, 200) for name in ("p1", "p2")}}},
    ],
    ids=["long title", "other scripts", "several pages"],
)
def test_the_study_can_be_copied_out_of_a_pdf(keys):
    study = assurance.Study(**proportions() | keys)
    pages = pypdf.PdfReader(io.BytesIO(render(Document("", "Footer", [inputs(study)]), "pdf"))).pages
    copied = "\n".join(page.extract_text() for page in pages)
    assert open_study(copied[copied.index("{") : copied.rindex("}") + 1].encode()) == study


def test_a_short_table_stays_on_one_page():
    table = Table([Column("Heading")], [[f"row {number}"] for number in range(12)])
    for lines in (36, 40, 44):
        sections = [Section("Filling", [Paragraph("words")] * lines), Section("Results", [Paragraph("Before."), table])]
        pages = pypdf.PdfReader(io.BytesIO(render(Document("", "", sections), "pdf"))).pages
        assert all(words in pages[-1].extract_text() for words in ("Results", "Before.", "row 0", "row 11"))
    rows = docx.Document(io.BytesIO(render(Document("", "", sections), "docx"))).tables[0].rows
    assert [bool(row.cells[0].paragraphs[0].paragraph_format.keep_with_next) for row in rows] == [True] * 12 + [False]


def test_the_protocol_text_is_on_the_first_page():
    first = pypdf.PdfReader(io.BytesIO(render(reported("rates-ratio")[1], "pdf"))).pages[0].extract_text()
    assert f"software Assurance, version {assurance.__version__}" in first
