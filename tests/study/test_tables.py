import io
import re
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assurance import InputError
from tests.study.strategies import seeded
from tests.study.table_files import MEANS, ONE_COLUMN, read, refusal, workbook

PLAIN = "p1,p2,weight\n0.5,0.4,1\n0.625,0.35,3\n"
EXPECTED = {"p1": [0.5, 0.625], "p2": [0.4, 0.35], "weight": [1, 3]}


ROWS = [["P1", "P2", "Prob"], [0.5, 0.4, 1], [0.625, "0,35", 3]]


@pytest.mark.parametrize(
    ("content", "mention"),
    [
        *((PLAIN.encode(encoding), "") for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        (PLAIN.replace("\n", "\r"), ""),
        (PLAIN.replace(",", "\t"), ""),
        (PLAIN.replace(",", "   "), ""),
        (PLAIN.replace(",", " ").replace(".", ","), ""),
        ("sep=;\n" + PLAIN.replace(",", ";"), ""),
        (f"```csv\n{PLAIN}```\n", ""),
        ("Schätzung, 2. Fassung;;\n;;\nP1;P2;Prob\n0,5;0,4;1\n0,625;0,35;3\n".encode("cp1252"), "Line 1 is above"),
        ('"P1","P2","w"\n"0,5","0,4",1\n"0,625","0,35",3\n', ""),
        (",W, P 2 ,p_1,\n,1,40%,50 %,\n,,,,\n,3,3.5E-1,.625,\n", ""),
        ("P1 (%),P2 (%),weight\n50,40,1\n62.5,35,3\n", ""),
        ('# seed 1\nlp__,p1,p2,weight\n# adaptation "done\n-7,0.5,0.4,1\n-8,0.625,0.35,3\n# elapsed\n', "“lp__”"),
        ("# p2 p1 weight\n0.4 0.5 1\n0.35 0.625 3\n", ""),
        ('"p1" "p2" "prob"\n"1" 0.5 0.4 1\n"2" 0.625 0.35 3\n', "column 1"),
        ("#,p1,p2,w\n1,0.5,0.4,1\n2,0.625,0.35,3\n", "“#”"),
        ("Expert,p1,p2,w\nFirst one,0.5,0.4,1\nSecond one,0.625,0.35,3\nTotal,,,4\n", "Line 4 is a total"),
        ("study, p1, p2, w\nBraun 2002, 0.5, 0.4, 1\nLee 2004, 0.625, 0.35, 3\n", "“study”"),
        (PLAIN + "Source: a meeting\n", "Line 4 is a note"),
        (PLAIN + "#0.7,0.3,1\n", "Line 4 is commented out"),
        ("0.5,0.4,1\n0.625,0.35,3\n", "by position"),
        ("Row\tC1\tC2\tC3\n1\t0.5\t0.4\t1\n2\t0.625\t0.35\t3\n", "by position"),
        ("p1,p2,delta,w\n0.5,0.4,0.1,1\n0.625,0.35,0.275,3\n", "“delta”"),
        (workbook(Notes=[["Read me"]], Prior=[["A title"], [], *ROWS]), "sheet “Prior”"),
    ],
)
def test_one_table_as_programs_write_it(content, mention):
    table, warnings = read(content)
    assert table == EXPECTED
    assert mention in warnings
    assert bool(re.sub(r"Column “\w+” was taken as the rows' weights.", "", warnings)) == bool(mention)


@pytest.mark.parametrize(
    ("content", "difference", "sd"),
    [
        ("δ;σ\n−1,725;3,5\n", -1.725, 3.5),
        ("δ;σ\n1.250,5;3.900\n", 1250.5, 3900),
        ('delta,sigma\n"1,250",3.5\n', 1250, 3.5),
        ("delta\tsigma\n1\u00a0250,5\t3\n", 1250.5, 3),
        ("delta,sigma\n1.725,3\n", 1.725, 3),
        (workbook(Sheet=[["delta", "sd"], [1.725, "3,5"]]), 1.725, 3.5),
    ],
)
def test_decimal_and_thousands_marks(content, difference, sd):
    assert read(content, MEANS)[0] == {"difference": [difference], "sd": [sd]}


def test_one_column_with_decimal_commas():
    assert read("delta\n1,5\n2,25\n", ONE_COLUMN)[0] == {"difference": [1.5, 2.25]}
    with pytest.raises(InputError, match="ambiguous"):
        read("1,5\n2,25\n", ONE_COLUMN)


def test_an_unknown_column_may_be_a_misspelt_weight():
    table, warnings = read(PLAIN.replace("weight", "wieght"))
    assert "weight" not in table
    assert "“wieght”" in warnings


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PLAIN + "0.5,,1\n", "Line 4, column “p2”: This is blank"),
        (PLAIN + "tbd,0.4,1\n", "Line 4, column “p1”: “tbd”"),
        (PLAIN + "#N/A,0.4,1\n", "Line 4, column “p1”: “#N/A”"),
        (PLAIN + "#DIV/0!,#DIV/0!,#DIV/0!\n", "Line 4"),
        (PLAIN + "NA,NA,NA\n", "Line 4"),
        (PLAIN + "0.5\n", "Line 4"),
        (PLAIN + "54,0.4,1\n", "not 54"),
        (PLAIN + "0.5,0.4,-1\n", "not -1"),
        (PLAIN + "0.5,0.4,1,5\n", "beyond the last named column"),
        ("p1,p2\n0,5,0,4\n", "decimal comma"),
        ("tbd,0.4,1\n0.5,0.4,1\n", "Line 1"),
        ("0.5,0.4,1\n" + PLAIN, "Line 1 looks like data"),
        ('p1,p2,note\n0.5,0.4,"a\n0.6,0.4,b\n0.7,0.4,c"\n', "quotation mark"),
        ("p1 p2 w\n0.5 0.4 1\n0.4 1\n", "Line 3"),
        ("p1;p2;w\n0,5;0,4;1.200\n", "ambiguous"),
        ("p1,P1,p2\n0.5,0.5,0.4\n", "Two columns"),
        ("alpha,beta\n0.5,0.4\n", "No column is named"),
        ("0.5,0.4,0.3,0.2\n", "4 unnamed columns"),
        ("p1,p2\n", "no rows"),
        ("", "empty"),
        (workbook(A=ROWS, B=ROWS), "which sheet"),
        (workbook(A=[*ROWS, ["=A2", "=B2", "=C2"]]), "Line 4, column “P1”: “a formula saved without"),
        (workbook(A=ROWS)[:900], "cannot be read"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
    ],
)
def test_a_refusal_names_its_cause(content, words):
    assert words in refusal(content)


def test_a_sheet_can_be_chosen():
    assert read(workbook(A=ROWS[:2], B=ROWS), name="B")[0] == EXPECTED


def test_the_limits():
    with pytest.raises(InputError, match="1,000,000 rows"):
        read("p1,p2\n" + "1,1\n" * 3_100_000)
    with pytest.raises(InputError, match="100 MB"):
        read(bytes(100_000_001))
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(100_000_001))
    with pytest.raises(InputError, match="unzipped"):
        read(bomb.getvalue())


PIECES = [
    "p1",
    "p2",
    "w",
    "C1",
    "0.5",
    "0,5",
    "1",
    "0",
    "Total",
    "x",
    "%",
    "#",
    '"',
    ",",
    ",",
    ";",
    "\t",
    " ",
    "\n",
    "\n",
    "sep=",
    "Mean",
    "variable",
    "value",
    "draw",
    "p[1]",
    "# Adaptation terminated",
]


@seeded(800)
@given(
    st.one_of(
        st.binary(max_size=30),
        *(st.lists(st.sampled_from(PIECES)).map(lambda p, s=s: s + "".join(p)) for s in ("", PLAIN)),
    )
)
def test_any_file_gives_a_table_or_an_input_error(content):
    with suppress(InputError):
        table, _ = read(content)
        assert len({len(column) for column in table.values()}) == 1
        assert all(0 < p < 1 for p in table.get("p1", ()))
