"""Small inputs that ask for far too much. Each is so long that a step worse than linear would not end."""

import base64
import gzip
import io
import os
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import openpyxl
import pytest

import assurance
from assurance import InputError, Study
from assurance.basics import limits
from assurance.priors import sources
from assurance.readers.study_files import open_link
from assurance.study import model
from assurance.study.study import resolved
from tests.studies import DATA, means, normal, proportions
from tests.study.table_files import parts_of, read, refusal, workbook, zipped

LONG = 90_000
ROWS = "0.5,0.4\n0.625,0.35\n"
TABLE = "p1,p2\n" + ROWS
INFLATED = {
    "spaces before a note": f"{TABLE}{' ' * LONG}Source: a pilot\n",
    "spaces in a label": f"case,p1,p2\n{' ' * LONG}a,0.5,0.4\nb,0.625,0.35\nMean,0.56,0.38\n",
    **{
        f"a heading of {piece!r}": f"p1,p2,x{piece * LONG}x\n{ROWS}"
        for piece in ("(", "[", " ", ".1", "1", "('posterior'")
    },
    "a wide margin": "".join(f"{',' * 90}{line}\n" for line in TABLE.split()),
    "unnamed columns": "p1,p2" + "," * 30_000 + "x\n" + ROWS.replace("\n", ",1" * 30_000 + "\n"),
    "columns of labels": "a,b,p1,p2" + ",id" * 30_000 + "\n" + "".join(f"a,b,{row}\n" for row in ROWS.split()),
    "summaries": TABLE + "Mean,0.5\n" * 30_000,
}


@pytest.mark.parametrize("name", INFLATED)
def test_an_inflated_table_is_read(name):
    assert read(INFLATED[name])[0] == {"p1": [0.5, 0.625], "p2": [0.4, 0.35]}


def ods(*sheets):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    tables = "".join(f'<table:table table:name="S{at}">{rows}</table:table>' for at, rows in enumerate(sheets))
    return zipped({"content.xml": f"<office:document-content {spaces}>{tables}</office:document-content>"})


def ods_rows(count, words="", columns=1):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>{words}</text:p></table:table-cell>'
    return f'<table:table-row table:number-rows-repeated="{count}">{cell}</table:table-row>'


def far_cells():
    book = openpyxl.Workbook()
    for _ in range(40):
        book.create_sheet()["A1000000"] = 1
    book.save(out := io.BytesIO())
    return out.getvalue()


def with_part(name, change):
    parts = parts_of(workbook(Prior=[["p1"], [0.5]]))
    return zipped(parts | {name: change(parts[name])})


def one_sheet_many_times(xml):
    sheet = xml[xml.index(b"<sheet ") : xml.index(b"</sheets>")]
    return xml.replace(sheet, sheet * 500)


def looping_xls():
    content = bytearray((DATA / "tables" / "percent.xls").read_bytes())
    (short_sector_table,) = struct.unpack_from("<i", content, 60)
    struct.pack_into("<i", content, 512 * (short_sector_table + 1) + 4, 0)
    return bytes(content)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: ods(*[ods_rows(10**6) + ods_rows(1, "1")] * 500), "Together the sheets"),
        (far_cells, "Together the sheets"),
        (lambda: ods(ods_rows(900_000, "x" * 20_000)), "text in the cells is larger than 100 MB"),
        (lambda: ods(ods_rows(900_000, "x", 10)), "200 times its size"),
        (lambda: ods(ods_rows(1, "x", 10**9)), "100,000 columns"),
        (lambda: with_part("xl/styles.xml", lambda xml: xml + b"<a/>" * 450_000), "200 times its size"),
        (lambda: with_part("xl/workbook.xml", one_sheet_many_times), "share one part"),
        (lambda: zipped(parts_of(workbook(Prior=[["p1"], [0.5]])), zipfile.ZIP_BZIP2), "cannot be read"),
        (looping_xls, "cannot be read"),
        (lambda: gzip.compress(b"a,b,c,d,e\n" * 2_000_000), "200 times its size"),
        (lambda: "sep=,\n" + "a," * 200_000, "100,000 columns"),
        (lambda: "variable,value\n" + "".join(f"v{i},1\n" for i in range(100_001)), "100,000 columns or variables"),
        (lambda: "sep=,\n" + f"{',' * LONG}1\n" * 50, "no rows of numbers"),
        (lambda: "p1,w\n0.5,1e308\n0.6,1e308\n0.5,1,Mean\n", "Line 2"),
    ],
)
def test_a_file_is_refused_for_its_real_cause(make, words):
    assert words in refusal(make())


def test_a_link_cannot_unpack_to_a_large_study():
    with pytest.raises(InputError, match="200 times its size"):
        open_link(base64.urlsafe_b64encode(zlib.compress(b"[" + b"1," * 9_000_000 + b"1]")).decode())


def arms(variant, count=1000):
    return {"source": {"kind": "arms", "responders": [20] * count, "sizes": [99] * count, "heterogeneity": 1 + variant}}


def mixture_of(variants):
    return {"family": "mixture", "components": list(map(arms, variants)), "weights": [1] * len(variants)}


def scenarios(priors):
    return [{"name": f"S{at}", "study": proportions(p2=prior)} for at, prior in enumerate(priors)]


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"size": {"x": "1 to 9999 by 1"}}, "size.x", "not a size"),
        ({"parameters": {"p1": 0.5, "p2": 0.4, "x": arms(0)}}, "parameters.x", "not a parameter"),
        ({"joint": {"columns": {"x": [1]}}}, "joint.columns.x", "not a parameter"),
        ({"procedure": "none", "parameters": {"p2": arms(0)}}, "procedure", "not a procedure"),
        ({"scenarios": scenarios([0.4] * 7)}, "scenarios", "at most 6"),
        ({"scenarios": scenarios(mixture_of(range(at, 18, 6)) for at in range(6))}, "scenarios", "too long to fit"),
        ({"parameters": {"p2": mixture_of(range(15))}}, "parameters", "too long to fit"),
    ],
)
def test_a_study_is_refused_before_anything_is_expanded_or_fitted(changes, field, words, monkeypatch):
    monkeypatch.setattr(sources, "prior_of", lambda *_: pytest.fail("A prior was fitted."))
    monkeypatch.setattr(model, "read_series", lambda *_: pytest.fail("A series was expanded."))
    with pytest.raises(InputError, match=words) as caught:
        Study.from_dict(proportions() | changes)
    assert caught.value.field == field


def test_a_source_that_scenarios_share_counts_once(monkeypatch):
    monkeypatch.setattr(limits, "FITTING_WORK", 20)
    assert len(Study.from_dict(proportions(scenarios=scenarios([arms(0, 3) for _ in range(6)]))).scenarios) == 6
    with pytest.raises(InputError, match="too long to fit"):
        Study.from_dict(proportions(scenarios=scenarios([arms(0, 3), arms(1, 3)])))


def test_solving_the_bounds_counts_as_work():
    looks = {"looks": [k / 10 for k in range(1, 10)]}
    by_effect = looks | {"futility": {"rule": "effect", "values": [0.01] * 9}}
    solving = {"size": {}, "solve_for": "sample_size", "target": "0.5 to 0.9 by 0.0001"}
    for data in (proportions(alpha="0.01 to 0.05 by 0.00001", interim=looks), proportions(interim=by_effect) | solving):
        with pytest.raises(InputError, match="limit for one run"):
            assurance.run(data)
    assert resolved(Study.from_dict(proportions(interim=looks) | solving)).work < limits.WORK


def test_the_points_of_a_mixture_are_counted_before_they_are_placed():
    mixture = {"family": "mixture", "components": [normal(1, 1)] * 50, "weights": [1] * 50}
    with pytest.raises(InputError, match="50,000,000 points between them"):
        Study.from_dict(means(mixture, numerics="pass", points=10**6))


@pytest.mark.skipif(sys.platform != "linux", reason="The caps on time and memory need Linux.")
def test_every_reader_survives_damaged_and_inflated_input():
    done = subprocess.run(
        [sys.executable, "-m", "tests.study.fuzzing", "0", "100"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "0 faults\n"), done.stderr
