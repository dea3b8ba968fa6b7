import io

import openpyxl
import pytest

from assurance import InputError
from assurance.readers.evidence_files import read_evidence
from assurance.readers.evidence_tables import ARMS, TRIALS, entries_of


def entries(content, layout=ARMS, ratio=False):
    content = content.encode() if isinstance(content, str) else content
    return entries_of(read_evidence(content, layout, is_ratio=ratio).cells, layout, {"ratio": ratio})


@pytest.mark.parametrize(
    "content",
    [
        "Study,Responders,Subjects\nBraun 2002,23,107\nATLAS,0,44\n",
        "study, r, n\nBraun 2002, 23, 107\nATLAS, 0, 44\n",
        "Placebo arms\n\nN;Trial;n;Year\n107;Braun 2002;23;2002\n44;ATLAS;0;2006\n151;Total;23;\nFrom the review\n",
        '"r","n"\n"Braun 2002",23,107\n"ATLAS",0,44\n',
        "Trial\tn/N\nBraun 2002\t23/107\nATLAS\t0/44\n".encode("utf-16"),
        "Braun 2002,23,107\nATLAS,0,44\n",
        'Study,r,n\n"Braun\t2002",23,107\nATLAS,0,44\n',
    ],
)
def test_arms_as_people_save_them(content):
    assert entries(content) == {"responders": [23, 0], "sizes": [107, 44], "names": ["Braun 2002", "ATLAS"]}


def test_a_workbook_of_ratios_with_its_level():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Trial", "HR", "Lower 90%", "Upper 90%", "Phase"], ["A", 1.125, 0.75, 1.7, 2]):
        book.active.append(row)
    book.save(saved)
    reading = read_evidence(saved.getvalue(), TRIALS, is_ratio=True)
    assert (reading.cells["estimates"], reading.level, reading.notes) == (["1.125"], "90", ["Not used: “Phase”."])


@pytest.mark.parametrize(
    ("content", "layout", "ratio", "words"),
    [
        ("Trial,Events,Total,Events,Total\nA,3,20,5,20\n", ARMS, False, "Two columns"),
        ("Trial,Responders (%),n\nA,30,200\n", ARMS, False, "no column for Responders"),
        ("Trial;r;n\nA;30;1.200\n", ARMS, False, "Line 2.*ambiguous"),
        ("Trial,r,n\nA,3,20\nB,NA,20\n", ARMS, False, "Row 2 .“B”.. Responders"),
        ("Trial,log HR,SE\nA,0.3,0.2\n", TRIALS, True, "not their logarithms"),
        ("Trial,HR,SE\nA,0.7,0.2\n", TRIALS, False, "not ratios"),
        ("1,3,20\n2,5,20\n", ARMS, False, "which column"),
        ("Trial,Estimate,Lower,Upper\n", TRIALS, True, "needs a row for each trial"),
    ],
)
def test_what_could_be_misread_is_refused(content, layout, ratio, words):
    with pytest.raises(InputError, match=words):
        entries(content, layout, ratio)
