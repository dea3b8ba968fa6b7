"""Spreadsheets that have been worked in, other formats, and code pages.

data/tables/worked.* is one workbook, saved three ways by LibreOffice. The SAS data set was written by R's haven.
"""

import gzip
import io
import json
import warnings
import zipfile

import pandas as pd
import pyreadstat
import pytest

from assurance.basics import limits
from assurance.readers.study_files import open_study
from tests.studies import DATA, proportions
from tests.study.table_files import MEANS, ONE_COLUMN, read, refusal, workbook

SCENARIOS = "Scenario,p1,p2,weight\nA,0.48,0.41,0.3\nB,0.54,0.44,0.4\nC,0.6,0.47,0.2\nD,0.4,0.45,0.1\n"
BARE = "".join(line.partition(",")[2] + "\n" for line in SCENARIOS.splitlines())
FOUR = {"p1": [0.48, 0.54, 0.6, 0.4], "p2": [0.41, 0.44, 0.47, 0.45], "weight": [0.3, 0.4, 0.2, 0.1]}


@pytest.mark.parametrize(
    ("content", "mention"),
    [
        (SCENARIOS + "Weighted mean,0.520,0.438,1\n", "Line 6 is a summary (“Weighted mean”)"),
        (SCENARIOS + "\nSummary\nAverage:,0.505,0.44,\nStd. Dev.,0.08,0.02,\n", "Lines 8 and 9 are a summary"),
        (SCENARIOS + "Median,0.51,0.445,0.25\n97.5%,0.6,0.47,0.4\n", "“Median”"),
        (SCENARIOS + "Mittelwert,0.505,0.44,0.25\n", "“Mittelwert”"),
        (SCENARIOS.replace("C,", "Subtotal,,,0.7\nC,"), "Line 4 is a total"),
        (SCENARIOS + ",0.52,0.438,1\n", "Line 6 is a total or summary"),
        (SCENARIOS + ",0.505,0.4425,0.25\n", "Line 6 is a total or summary"),
        (SCENARIOS + "Consensus,0.52,0.44,1\n", "Line 6 is a total or summary"),
        (BARE + ",,1\n", "Line 6 is a total or summary"),
        (BARE + "0.52,0.438,1\n", "Line 6 is a total or summary"),
        (BARE + "2.02,1.77,1\n", "Line 6 is a total or summary"),
        (BARE + "\n0.505,0.4425,\n0.0854,0.025,\n", "Lines 7 and 8 are a total or summary"),
        (BARE + "0.5,0.44,0.25,mean\n", "“mean”"),
    ],
)
def test_summary_rows_are_passed_over(content, mention):
    table, said = read(content)
    assert table == FOUR
    assert mention in said


def test_what_pandas_describes_is_passed_over():
    draws = pd.DataFrame({"delta": [0.8, 1.1, 0.9, 1.3]})
    assert read(pd.concat([draws, draws.describe()]).to_csv(), ONE_COLUMN)[0] == {"difference": [0.8, 1.1, 0.9, 1.3]}
    assert "no rows" in refusal(draws.describe().to_csv(), ONE_COLUMN)


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("case,delta\nLow,1\nMedian,2\nHigh,4\n", [1, 2, 4]),
        ("case,delta\nMin,1\nMedian,2\nMax,4\n", [1, 2, 4]),
        ("case,delta,w\nLow,1,0.25\nHigh,3,0.25\nAverage,2,0.5\n", [1, 3, 2]),
        ("case,delta\nLow,1\nBelow average,2\n", [1, 2]),
        ("delta\n1\n2\n3\n", [1, 2, 3]),
        ("delta,w\n0,0.5\n1,1\n2,0.5\n3,2\n", [0, 1, 2, 3]),
        (",case,delta\n,Low,1\n,Median,2\n,High,4\n", [1, 2, 4]),
        (workbook(Prior=[["delta"], [1, None, "Total", 7], [2, None, "Mean", 2.33], [4, None, "SD"]]), [1, 2, 4]),
        ("case,delta\nA,1\nB,2\nC,3\n", [1, 2, 3]),
        ("delta\n1\n2\n3\n6\n", [1, 2, 3, 6]),
        ("delta,w\n0.5,1\n1.5,1\n1,2\n", [0.5, 1.5, 1]),
        ("delta,w\n-1,1\n1,1\n-2,1\n2,1\n0,1\n", [-1, 1, -2, 2, 0]),
    ],
)
def test_a_scenario_that_looks_like_a_summary_is_kept(content, values):
    assert read(content, ONE_COLUMN)[0]["difference"] == values


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("p1\n0.4\n0.6\nMean\n0.5\n", "“Mean” is not a number"),
        ("p1,p2\n0.5,0.41\n0.6,0.44\n0.7,0.47\n,0.44\n", "blank"),
        ("p1,w\n0.5,0.5\n0.6,0.5\ntbd,1\n", "“tbd”"),
        ("p1,w\n0.1,1\n0.2,1\n0.3,\n", "blank"),
    ],
)
def test_a_slip_in_the_last_row_is_no_summary(content, words):
    assert words in refusal(content)


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_a_worked_in_workbook(extension):
    content = (DATA / "tables" / f"worked.{extension}").read_bytes()
    table, said = read(content, MEANS)
    assert table == {"difference": [0.8, 1.725, 0], "sd": [3, 3, 2.5]}
    assert all(words in said for words in ("Line 3 is hidden", "sheet “Current”", "Line 6 is a summary"))
    assert read(content, MEANS, "Old")[0] == {"difference": [9], "sd": [9]}
    assert "Line 3, column “delta”: “#" in refusal(content, MEANS, "Broken")
    assert "cannot be read" in refusal(content[:1500], MEANS)


def rewritten(content, part, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w") as target:
        assert old in source.read(part)
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return out.getvalue()


@pytest.mark.parametrize("saved", [None, b"<v>0</v>", b""], ids=["openpyxl", "xlsxwriter", "openxlsx"])
def test_a_formula_without_its_value_is_refused(saved):
    content = workbook(Prior=[["delta"], [0.8], ['=IF(A2="","",A2)'], [1.3]])
    if saved is not None:
        xml = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
        content = rewritten(content, "xl/worksheets/sheet1.xml", b"<v />" if b"<v />" in xml else b"<v></v>", saved)
    assert "Line 3, column “delta”: “a formula saved without its value”" in refusal(content, ONE_COLUMN)


def test_repeated_cells_count_against_the_limit():
    content = (DATA / "tables" / "worked.ods").read_bytes()
    row = b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell office:value-type="float" '
    row += b'office:value="1" table:number-columns-repeated="16000"/></table:table-row></table:table>'
    assert "10,000,000 cells" in refusal(rewritten(content, "content.xml", b"</table:table>", row))


def test_reading_a_workbook_leaves_other_threads_their_warning_filters(monkeypatch):
    content, entered = workbook(Prior=[["delta"], [1]]), []
    original = warnings.catch_warnings.__enter__
    monkeypatch.setattr(warnings.catch_warnings, "__enter__", lambda self: entered.append(self) or original(self))
    assert read(content, ONE_COLUMN)[0] == {"difference": [1]}
    assert entered == []


@pytest.mark.parametrize("version", [5, 8])
def test_a_sas_transport_file(version, tmp_path):
    def written(delta):
        pyreadstat.write_xport(pd.DataFrame({"DELTA": delta}), tmp_path / "post.xpt", file_format_version=version)
        return (tmp_path / "post.xpt").read_bytes()

    assert read(written([0, 1.725, -0.5]), ONE_COLUMN)[0] == {"difference": [0, 1.725, -0.5]}
    assert "Line 2, column “DELTA”: “.”" in refusal(written([1, None, 2]), ONE_COLUMN)
    assert "cannot be read" in refusal(written([1])[:300], ONE_COLUMN)


def test_a_compressed_sas_data_set():
    content = (DATA / "tables" / "draws.sas7bdat.gz").read_bytes()
    assert read(content, MEANS)[0] == {"difference": [0, 1.725, -0.5], "sd": [3, 2.5, 4]}
    assert "damaged or incomplete" in refusal(content[:-20], MEANS)


def test_the_size_limit_holds_once_unpacked(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10**6)
    assert "Once unpacked, the file is larger than 1 MB" in refusal(gzip.compress(b"1\n" * 10**6))


@pytest.mark.parametrize("encoding", ["cp1253", "cp932", "gbk", "cp949", "cp950"])
def test_greek_headings_in_any_code_page(encoding):
    table, said = read("δ,σ\n0.8,3\n".encode(encoding), MEANS)
    assert table == {"difference": [0.8], "sd": [3]}
    assert "not UTF-8" in said


@pytest.mark.parametrize(
    ("encoding", "titles"),
    [
        ("cp1253", ["Μελέτη φάσης III", "Κλινική δοκιμή", "Δοκιμή"]),
        ("cp932", ["第III相試験", "高血圧の臨床試験", "サンプルサイズ設計", "予定表"]),
        ("gbk", ["三期临床试验", "高血压研究", "样本量计算 ABC"]),
        ("cp950", ["第三期臨床試驗", "高血壓研究", "成功機率"]),
        ("cp949", ["임상시험", "제3상 임상시험", "고혈압 연구"]),
        ("cp1251", ["Исследование III фазы"]),
        ("cp1250", ["Badanie kliniczne – ciśnienie"]),
        ("cp1252", ["Étude à l'été", "Ensayo clínico – año 2", "Größe", "Avaliação", "5 µg ± 2, kg/m²"]),
    ],
)
def test_a_title_in_a_code_page(encoding, titles):
    for title in titles:
        for indent in (None, 2):
            saved = json.dumps(proportions(title=title), ensure_ascii=False, indent=indent)
            assert open_study(saved.encode(encoding)).title == title
