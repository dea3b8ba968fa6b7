"""Files of earlier trials and of experts."""

import gzip
import io
import json
import re

import openpyxl
import pytest

import assurance
from assurance.cli import main as cli
from assurance.readers.evidence_files.choices import Question
from assurance.study.saving import to_link
from tests.priors.evidence_files import (
    CONTROL,
    DIFFERENCES,
    HAZARDS,
    IN_ROWS,
    LAYOUTS,
    LOGS,
    ODDS,
    RATIOS,
    REVMAN,
    TREATED,
    hazards,
    read,
    two_arms,
)
from tests.studies import beta, proportions, study
from tests.ui.page import Page


def holds(entries, right):
    assert entries.keys() - {"names"} == right.keys()
    for key, values in right.items():
        assert entries[key] == pytest.approx(values, rel=1e-6)


@pytest.mark.parametrize(("target", "content", "right"), LAYOUTS, ids=range(len(LAYOUTS)))
def test_a_published_layout_is_read_without_a_question(target, content, right):
    entries, _ = read(target, content)
    assert entries["names"] == ["Alder", "Birch"]
    holds(entries, right)


NAMED_DRUGS = IN_ROWS.replace("Placebo", "Heparin")
ENDPOINTS = "Study,Outcome,HR,Lower,Upper\nAlder,OS,0.68,0.47,0.98\nAlder,PFS,0.5,0.3,0.8\nBirch,OS,0.8,0.6,1.07\n"
TWO_TABLES = f"Study,OR,Lower,Upper\nCedar,0.5,0.35,0.71\n\nSurvival\n{HAZARDS}"
REVERSED = "study,ai,n1i,ci,n2i,yi,vi\nAlder,24,80,48,80,1.2528,0.11\nBirch,15,60,33,60,1.2993,0.16\n"


@pytest.mark.parametrize(
    ("target", "content", "asks", "answer", "right"),
    [
        ("p2", NAMED_DRUGS, "Heparin.*--where Arm=", {"where": [("Arm", "heparin")]}, CONTROL),
        ("p", IN_ROWS, "Placebo.*--where Arm=", {"where": [("Arm", "Drug")]}, TREATED),
        ("or", NAMED_DRUGS, "--control", {"control": "Heparin"}, ODDS),
        ("or", IN_ROWS.replace("Placebo", "Tight control"), "--control", {"control": "Tight control"}, ODDS),
        (
            "or",
            IN_ROWS + "Alder,Low dose,30,80\n",
            "one treatment.*--where",
            {"where": [("Arm", "Low dose", False)]},
            ODDS,
        ),
        ("or", two_arms("Events,Total,Events,Total"), "--control 'second'", {"control": "second"}, ODDS),
        ("p2", two_arms("x.a,n.a,x.b,n.b"), "--column events=", {"columns": {"events": "x.b"}}, CONTROL),
        ("p", two_arms("ai,n1i,ci,n2i"), "--column events=", {"columns": {"events": "ai"}}, TREATED),
        (
            "p2",
            "Study,Events,Total\nAlder placebo,24,80\nAlder drug,48,80\nBirch placebo,15,60\n",
            "arms.*--where",
            {"where": [("Study", "Alder drug", False)]},
            CONTROL,
        ),
        (
            "p2",
            "Studie,Fälle,Anzahl\nAlder,24,80\nBirch,15,60\n",
            "--column",
            {"columns": {"events": "Fälle", "n": "Anzahl"}},
            CONTROL,
        ),
        ("p2", "1,24,80\n2,15,60\n", "which columns", {"columns": {"events": "2", "n": "3"}}, CONTROL),
        ("or", REVERSED, "reverse", {"columns": {"events1": "ci", "events2": "ai"}}, ODDS),
        (
            "or",
            "Study,ai,n1i,ci,n2i,OR,SE\nA,48,80,24,80,2.5,0.3\n",
            "not what the arms give",
            {"columns": {"estimate": "OR"}},
            {"estimates": [2.5], "ses": [0.3]},
        ),
        (
            "hr",
            f"{HAZARDS}Diamond,0.75,0.6,0.94\n",
            "Line 4.*pooling",
            {"where": [("Study", "Diamond", False)]},
            RATIOS,
        ),
        ("hr", ENDPOINTS, "two rows.*--where Outcome=OS", {"where": [("Outcome", "OS")]}, RATIOS),
        ("hr", TWO_TABLES, "two tables.*line 5.*--where table=1", {"where": [("table", "2")]}, RATIOS),
        ("hr", f"{HAZARDS},0.75,0.62,0.91\n", "Line 4 has no name", {"where": [("Study", "", False)]}, RATIOS),
        (
            "hr",
            f"{HAZARDS}Cedar,0.7O,0.5,0.9\n",
            "Line 4.*not a number.*Study!=Cedar",
            {"where": [("Study", "Cedar", False)]},
            RATIOS,
        ),
        (
            "hr",
            "Study,PFS HR,Lower,Upper,OS HR,Lower,Upper\n"
            "Alder,0.5,0.3,0.8,0.68,0.47,0.98\nBirch,0.7,0.5,1,0.8,0.6,1.07\n",
            "PFS HR.*OS HR",
            {"columns": {"estimate": "OS HR"}},
            RATIOS,
        ),
        (
            "hr",
            "Study,Effect,SE\nAlder,0.2,0.1\n",
            "or its logarithm.*--scale",
            {"scale": "log"},
            {"estimates": [1.2214028], "ses": [0.1]},
        ),
        ("hr", "Study,HR,SE\nAlder,-0.4,0.2\nBirch,0.2,0.1\n", "negative.*--scale log", {"scale": "log"}, LOGS),
        ("md", HAZARDS, "ratios", {"scale": "natural"}, RATIOS),
        (
            "rd",
            "Study,RD,Lower,Upper\nAlder,-50,-90,-10\nBirch,20,-10,50\n",
            "--scale percent",
            {"scale": "percent"},
            DIFFERENCES,
        ),
        ("md", "Study,MD,SE\nAlder,5%,2%\n", "5 or 0.05", {"scale": "natural"}, {"estimates": [5], "ses": [2]}),
    ],
)
def test_what_is_ambiguous_is_asked_and_can_be_answered(target, content, asks, answer, right):
    with pytest.raises(Question) as question:
        read(target, content)
    assert re.search(asks, f"{question.value.message} {question.value.flags}")
    holds(read(target, content, **answer)[0], right)


@pytest.mark.parametrize(
    ("target", "content", "words"),
    [
        ("p2", "Study,Events,Total\nSmith, J,24,80\nBirch,15,60\n", "Line 2 has more cells"),
        ("p2", "Study,Events,Total\nAlder,81,80\n", "Line 2 .“Alder”.*from 0 to 80"),
        ("p2", "Trial;r;n\nA;30;2.000\n", "Line 2.*ambiguous"),
        ("rr", hazards("Relative risk reduction,Lower,Upper"), "which columns"),
        ("hr", "Study,log10 HR,SE\nAlder,-0.16,0.08\n", "which columns"),
        ("or", "Study,Arm,Events,Total\nAlder,Placebo,24,80\nBirch,Drug,33,60\n", "No trial is left.*other arm"),
        ("hr", "Trial,Estimate,Lower,Upper\n", "no rows of numbers"),
        ("hr", two_arms("ai,n1i,ci,n2i"), "which columns hold the estimate"),
        ("hr", "study,yi,vi\nAlder,-0.4,0\nBirch,0.2,0.1\n", "variance must be above 0"),
        ("md", "Study,Drug mean,Drug N,Placebo mean,Placebo N\nAlder,1.2 (0.2),40,0.8 (0.1),38\n", "which columns"),
        ("or", "study,m1i,sd1i,n1i,m2i,sd2i,n2i,yi,vi\nAlder,1,1,9,2,1,9,-0.9,0.2\n", "the arms' means"),
        ("or", "study,T.1,R.1,N.1,T.2,R.2,N.2\nA,Drug,4,9,Placebo,2,9\nB,Placebo,1,9,Drug,5,9\n", "not one treatment"),
    ],
)
def test_what_could_be_misread_is_refused(target, content, words):
    with pytest.raises(assurance.InputError, match=words):
        read(target, content)


@pytest.mark.parametrize(
    ("target", "content", "words"),
    [
        (
            "or",
            REVMAN,
            r"Read 2 trials.*“Placebo Events” \(control events\).*Lines 5, 6 and 10 are left out as a summary",
        ),
        ("p2", IN_ROWS, "control arm is “Placebo”. Lines 3 and 4 are left out as another arm: “Drug”"),
        ("or", IN_ROWS + "Cedar,Drug,3,9\n", "Line 6 is left out for lack of the other arm: “Cedar”"),
        ("or", two_arms("ai,n1i,ci,n2i") + "Cedar,3,9,0,9\n", "0.5 was added to the counts of “Cedar”"),
        ("hr", hazards("OR,Lower,Upper"), "headed as the odds ratio, but is used for the hazard ratio"),
        ("hr", "studlab,TE,seTE,Phase\nAlder,0.39,0.19,2\n", "read as logarithms.*not used: “Phase”"),
        ("hr", f"{HAZARDS}TOTAL 2015,0.99,0.85,1.15\n", "Read 3 trials"),
        ("experts", "Expert,Lower,Median,Upper\nAda,0.2,0.3,0.4\nMax,0.4,0.5,0.6\n", "Read 2 experts"),
        ("or", IN_ROWS.replace("Alder,Drug", "alder.,Drug"), "Read 2 trials"),
        ("hr", "yi,sei\n-0.4,0.2\n-0.2,0.2\n-0.3,0.14\n", "Line 4 is what pooling the rows above gives"),
        ("hr", f"90% CIs\n{HAZARDS}", "notes give the intervals as 90%"),
    ],
)
def test_what_was_read_and_left_out_is_said(target, content, words):
    assert re.search(words, read(target, content)[1])


def test_a_workbook_with_two_sheets_and_a_packed_file():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Searched in", 2020])
    sheet = book.create_sheet("Trials")
    for row in (["Trial", "HR", "Lower 90%", "Upper 90%"], ["A", 1.125, 0.75, 1.7]):
        sheet.append(row)
    book.save(saved)
    holds(read("hr", saved.getvalue())[0], {"estimates": [1.125], "lows": [0.75], "highs": [1.7], "level": 0.9})
    holds(read("or", gzip.compress(IN_ROWS.encode("utf-16")))[0], ODDS)


ARMS_SOURCE = {"source": {"kind": "arms", "heterogeneity": 1, "mean_sd": 2, "responders": [1], "sizes": [2]}}
ODDS_SOURCE = {"source": {"kind": "trials", "heterogeneity": 0.25, "ratio": True, "estimates": [1], "ses": [1]}}
ODDS_STUDY = study("proportions-odds-ratio", "farrington-manning", {"odds_ratio": ODDS_SOURCE, "p2": 0.3}, 50)


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(data, content, *flags):
        (tmp_path / "study.json").write_text(json.dumps(data))
        (tmp_path / "t.csv").write_text(content)
        return cli.main(["run", "study.json", *flags, "--format", "json"]), *capsys.readouterr()

    return run


def test_each_flag_belongs_to_the_table_before_it_and_a_robust_prior_stays_robust(command):
    data = proportions(ARMS_SOURCE, assurance.robust_prior(ARMS_SOURCE, beta(1, 1)))
    flags = "--trials p1=t.csv --where Arm=Drug --trials p2=t.csv --where Arm!=Drug"
    code, out, err = command(data, NAMED_DRUGS, *flags.split())
    control = assurance.robust_prior(assurance.prior_from_arms(**CONTROL), beta(1, 1))
    right = assurance.run(proportions(assurance.prior_from_arms(**TREATED), control)).rows[0]["assurance"]
    assert (code, json.loads(out)["rows"][0]["assurance"]) == (0, pytest.approx(right))
    assert "For the control proportion: Read 2 trials" in err
    reopened = assurance.Study.from_dict(json.loads(out)["study"])
    assert "by your choice of “Arm”: “Drug”" in reopened.parameters["p2"].components[0].source.entries["reading"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--trials odds_ratio=t.csv", "--control"),
        ("--trials odds_ratio=t.csv --where Arm=Aspirin", "No row has “Aspirin”"),
        ("--trials odds_ratio=t.csv --where Bras=Drug", "No one column is called “Bras”"),
        ("--trials odds_ratio=t.csv --column event=3", "Did you mean “events”"),
        ("--trials odds_ratio=t.csv --trials odds_ratio=t.csv", "twice"),
        ("--trials oddsratio=t.csv", "Did you mean “odds_ratio”"),
        ("--trials p2=t.csv", "one source of the kind"),
        ("--where Arm=Drug", "Give that too"),
        ("--joint t.csv --scale log", "Put it after one"),
    ],
)
def test_the_command_refuses_with_the_remedy(command, flags, words):
    code, out, err = command(ODDS_STUDY, NAMED_DRUGS, *flags.split())
    assert (code, out) == (2, "")
    assert words in err


def source_on(page):
    return page.study.to_dict()["parameters"]["odds_ratio"]["source"]


def test_the_page_asks_for_the_control_and_says_what_it_read():
    page = Page("proportions-odds-ratio", study=to_link(ODDS_STUDY)).upload(
        "Or upload the trials", "t.csv", NAMED_DRUGS
    )
    assert "Choose the control" in page.words
    assert "--" not in page.app.warning[0].value
    assert source_on(page)["estimates"] == [1]
    assert source_on(page.set("Control arm", "Heparin"))["estimates"] == pytest.approx(ODDS["estimates"])
    assert source_on(page.set("Leave out rows whose Study is", ["Birch"]))["names"] == ["Alder"]
    assert "“Drug” against “Heparin”" in Page("proportions-odds-ratio", **page.query).words


def test_the_page_lets_unknown_columns_and_the_scale_be_chosen():
    page = Page("proportions-odds-ratio", study=to_link(ODDS_STUDY))
    page.upload("Or upload the trials", "t.csv", "Studie,Ziel,Wert,Fehler\nA,x,0.4,0.2\nA,y,0.9,0.2\nB,x,0.2,0.1\n")
    page.set("Column for estimate", "Wert").set("Column for SE", "Fehler").set("Column for name", "Studie")
    assert "differ in “Ziel”" in page.words
    assert "Choose the scale" in page.set("Choose rows by", ["Ziel"]).set("Keep rows whose Ziel is", ["x"]).words
    assert source_on(page.set("The values are", "log"))["estimates"] == pytest.approx([1.4918247, 1.2214028])


def test_the_page_changes_from_the_arms_to_the_estimates_beside_them():
    page = Page("proportions-odds-ratio", study=to_link(ODDS_STUDY)).upload("Or upload the trials", "t.csv", REVERSED)
    assert source_on(page.click("Use these columns"))["estimates"] == pytest.approx([1 / 3.5, 3 / 11])
    assert source_on(page.set("Each row gives", "A trial's estimate"))["estimates"] == pytest.approx(
        ODDS["estimates"], rel=1e-4
    )
