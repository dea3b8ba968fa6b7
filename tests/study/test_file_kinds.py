"""Cells formatted as percentages, Strict Open XML, and text in encodings that a file does not name.

data/tables/percent.* is one workbook written by openpyxl, and saved as .xls and .ods by LibreOffice. It shows:

    P1 (%)  P2 (%)   Weight (%)
    55      30%      25           The sign after 30 is literal text in the cell's format.
    60%     35       50.00%
    65      12.345%  25
"""

import io

import openpyxl
import pytest

from assurance.readers.evidence_files.choices import Target
from assurance.readers.evidence_files.reading import EvidenceReader
from assurance.readers.evidence_tables import ARMS
from tests.studies import DATA
from tests.study.table_files import ONE_COLUMN, parts_of, read, refusal, transport_file, workbook, zipped


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_a_cell_formatted_as_percent_is_read_as_it_shows(extension):
    table, _ = read((DATA / "tables" / f"percent.{extension}").read_bytes())
    assert table == {"p1": [0.55, 0.6, 0.65], "p2": [0.3, 0.35, 0.12345], "weight": [0.25, 0.5, 0.25]}


def formatted(rows, *percent_cells):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Prior=rows)))
    for cell in percent_cells:
        book.active[cell].number_format = "0%"
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize("heading", ["P1", "P1 (%)"])
def test_a_whole_column_of_percentages_keeps_every_digit(heading):
    assert read(formatted([[heading], [0.07], [1 / 3]], "A2", "A3"))[0] == {"p1": [0.07, 1 / 3]}


def test_a_percentage_just_above_a_summary_is_a_value_and_no_quantile():
    rows = [["p1", "p2"], [0.4, 0.3], [0.5, 0.2], [0.45, 0.25, "Mean"]]
    assert read(formatted(rows, "A3"))[0] == {"p1": [0.4, 0.5], "p2": [0.3, 0.2]}


def test_a_column_that_mixes_percentages_with_what_may_be_something_else_is_refused():
    assert "Line 2, column “P1 (%)”: The name says percent" in refusal(formatted([["P1 (%)"], [0.55], [0.6]], "A3"))
    assert "Line 3, column “delta (%)”: This cell has no % sign" in refusal("delta (%)\n5%\n6\n", ONE_COLUMN)
    assert read("P1 (%)\n0.8\n1.2%\n")[0] == {"p1": [0.008, 0.012]}
    assert read("delta (%)\n5\n0.5\n", ONE_COLUMN)[0] == {"difference": [5, 0.5]}


def test_a_strict_open_xml_workbook():
    parts = parts_of(formatted([["p1", "p2"], [0.5, 0.4]], "A2"))
    for area in (b"spreadsheetml", b"officeDocument"):
        usual, strict = b"schemas.openxmlformats.org/%b/2006" % area, b"purl.oclc.org/ooxml/%b" % area
        parts = {name: xml.replace(usual, strict) for name, xml in parts.items()}
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"<workbook ", b'<workbook conformance="strict" ')
    assert read(zipped(parts))[0] == {"p1": [0.5], "p2": [0.4]}


def test_a_workbook_without_a_worksheet_is_not_taken_for_text():
    parts = parts_of(workbook(Prior=[["p1"], [0.5]]))
    del parts["xl/worksheets/sheet1.xml"]
    assert "has no table" in refusal(zipped(parts))


@pytest.mark.parametrize("version", [5, 8])
@pytest.mark.parametrize("name", [b"RenXe", b"Ren\xe9e", b"Ren\x81e"])
def test_a_transport_file_with_a_latin_1_label(version, name):
    table, said = read(transport_file(version).replace(b"RXponse", b"R\xe9ponse").replace(b"RenXe", name))
    assert table == {"p1": [0.5, 0.625], "p2": [0.4, 0.35]}
    assert ("not UTF-8" in said) != name.isascii()


def names_read(names, encoding, delimiter=","):
    rows = [("Trial", "r", "n"), *((name, "23", "107") for name in names)]
    reading = EvidenceReader(Target(ARMS)).read("\n".join(map(delimiter.join, rows)).encode(encoding))
    return reading.cells["names"], " ".join(reading.notes)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(("cp1250", [name, "Novák"]) for name in ("Dvořák", "Němec", "Horáček", "Jiří", "Růžička", "Kůrka")),
        *(("cp1252", [name, "Müller"]) for name in ("Sørensen", "Lefèvre", "Cantù", "García", "Niccolò")),
    ],
)
def test_names_in_a_code_page_are_read_and_the_guess_is_shown(encoding, names):
    found, said = names_read(names, encoding)
    assert found == names
    assert f"read as {encoding}, as in “{names[0]}”" in said


def test_a_name_that_could_be_in_either_code_page_is_shown_as_it_was_read():
    (name, _), said = names_read(["Kučera 2002 1", "Novak 2004 2"], "cp1250")
    assert f"as in “{name.split()[0]}”" in said
