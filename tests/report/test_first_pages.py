"""What a report puts before its appendix, and how a wide table fits a page."""

import io

import docx
import pypdf
import pytest

import assurance
from assurance.report.document import NARROWEST_PAGE, Column, Paragraph, Table
from assurance.report.formats import render
from assurance.report.render.fitting import fitted
from assurance.report.sections import assembly, tables
from tests.studies import means, normal, opening, solving

LOOKS = {"looks": [0.3, 0.6], "efficacy": {"rule": "obrien-fleming"}, "futility": {"rule": "z", "values": [0, 0.5]}}
CROWDED = opening("survival-event-driven") | {"interim": LOOKS, "observed": {"information": 0.3, "z": 1}}
CROWDED |= {"success": {"trials": 2}, "target": [0.5, 0.6], "assumed": {"hazard_ratio": 0.7}}


@pytest.mark.parametrize("data", [means(5, 12, {}, **solving(0.9)), CROWDED])
def test_the_appendix_starts_by_the_third_page(data):
    document = assembly.report(assurance.run(data))
    pages = [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(render(document, "pdf"))).pages]
    start = next(at for at, words in enumerate(pages) if "Appendix\nDesign" in words)
    assert start in (1, 2)
    assert all(heading in "".join(pages[:start]) for heading in ("Answer", assembly.PROTOCOL, "Main results"))
    body = list(docx.Document(io.BytesIO(render(document, "docx"))).element.body)
    start = next(at for at, part in enumerate(body) if part.xpath(".//w:pageBreakBefore"))
    assert body[start].text == "Appendix"
    assert [sum(len(part.xpath(path)) for part in body[:start]) for path in (".//w:tblHeader", ".//w:drawing")] == [
        1,
        1,
    ]


def test_the_main_table_has_the_chosen_row_and_what_sets_it_apart():
    result = assurance.run(means(normal(4, 2), [10, 12], {"n1": "10 to 300 by 10"}, alpha=[0.025, 0.05], dropout=0.1))
    table, chosen = tables.main_table(result, 47), result.rows[47]
    assert table.fits(NARROWEST_PAGE)
    assert len(table.rows) == 10
    found = [dict(zip((column.label for column in table.columns), row, strict=True)) for row in table.rows]
    (own,) = (row for row in found if row["N"] == chosen["n"])
    assert (own["Assurance, %"], own["To enrol"]) == (pytest.approx(100 * chosen["assurance"]), chosen["enrol"])
    few = tables.main_table(assurance.run(means(normal(4, 2), [10, 12])), 0)
    assert (few.columns[0].label, [row[0] for row in few.rows]) == ("σ", [10, 12])


def wide(rows, varying):
    columns = [Column(f"Column {at}", decimals=0) for at in range(30)]
    return Table(columns, [[100_000 + 100 * at + row * (at < varying) for at in range(30)] for row in range(rows)])


@pytest.mark.parametrize(("rows", "varying", "most"), [(1, 30, 1), (5, 30, 1), (40, 5, 1), (40, 15, 2), (40, 30, 1)])
def test_no_row_wraps_into_three_tables_and_no_figure_is_lost(rows, varying, most):
    table = wide(rows, varying)
    blocks = fitted([table], NARROWEST_PAGE)
    parts = [block for block in blocks if isinstance(block, Table)]
    notes = " ".join(block.text for block in blocks if isinstance(block, Paragraph))
    assert all(part.fits(NARROWEST_PAGE) for part in parts)
    cells = [{cell for row in part.shown for cell in row} for part in parts]
    for row in table.shown:
        assert all(cell in notes or any(cell in one for one in cells) for cell in row)
        assert sum(bool(one & set(row)) for one in cells) == most
