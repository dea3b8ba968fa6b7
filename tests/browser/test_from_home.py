"""Four jobs, each from Home in a new session to a Word report, in a counted number of actions.

An action is one click, one field filled in, one pick from a menu or one file chosen.
"""

import struct
from urllib.parse import parse_qs, urlparse

import docx
from playwright.sync_api import expect

from assurance.readers.study_files import open_link
from tests.studies import beta, proportions, row, solving


class Job:
    def __init__(self, tab):
        self.tab, self.actions = tab, 0
        tab.open("")

    def do(self, act, *arguments):
        self.actions += 1
        return act(*arguments)

    def enter(self, key):
        """Go to a procedure's page by the link on Home."""
        self.do(self.tab.page.locator(f".st-key-entry-{key} a").first.click)
        self.tab.page.wait_for_selector(".st-key-results .js-plotly-plot")
        self.tab.settle()

    def report(self):
        document = docx.Document(self.do(self.tab.download, "Word report").path())
        cells = (cell.text for table in document.tables for line in table.rows for cell in line.cells)
        return " ".join([*(paragraph.text for paragraph in document.paragraphs), *cells])


def plain_power(tab):
    job = Job(tab)
    job.enter("means-equal-variance")
    job.do(tab.press, "Fixed values")
    job.do(tab.type, "Difference in means, δ", "5")
    job.do(tab.type, "Standard deviation, σ", "12")
    job.do(tab.type, "Target power", "90%")
    job.do(tab.choose, "Sides", "Two-sided")
    return job


def test_plain_power(new_tab):
    tab, job = new_tab, plain_power(new_tab)
    words = job.report()
    assert job.actions <= 8
    assert "For 90% power the trial needs 123 subjects per group" in words
    assert "two-sided" in words
    assert "assurance" not in words.replace("assurance run", "")
    expect(tab.page.locator(".st-key-download-messages")).to_contain_text("allocation (1:1) and dropout (10%).")
    expect(tab.field("Dropout")).to_have_css("font-style", "italic")
    expect(tab.field("Target power")).to_have_css("font-style", "normal")

    tab.field("Dropout").fill("15%")
    tab.page.get_by_role("button", name="Copy link").first.click()
    expect(tab.page.locator(".st-key-download-messages")).to_contain_text("is copied")
    tab.settle()
    link = urlparse(tab.page.evaluate("navigator.clipboard.readText()"))
    saved = open_link(parse_qs(link.query)["study"][0]).to_dict()
    assert (link.path, saved["dropout"], saved["alpha"]) == ("/means-equal-variance", 0.15, 0.05)


def test_assurance_beside_that_power(new_tab):
    tab, job = new_tab, plain_power(new_tab)
    before = job.actions
    job.do(tab.press, "Add assurance")
    for label, typed in (("Estimate", "4"), ("Lower 95%", "0.08"), ("Upper 95%", "7.92")):
        job.do(tab.type, label, typed)
    assert job.actions - before <= 4
    tab.answers("65.3%")
    words = job.report()
    assert job.actions <= 12
    for said in ("90% power", "123 subjects per group", "65.3%", "0.08 to 7.92"):
        assert said in words


def test_a_joint_prior_from_a_file_with_one_cell_edited(new_tab):
    tab, job = new_tab, Job(new_tab)
    job.enter("proportions-difference")
    job.do(tab.press, "Upload a joint prior")
    file = {"name": "prior.csv", "mimeType": "text/csv", "buffer": b"p1,p2,weight\n0.5,0.3,1\n0.6,0.35,2\n0.55,0.4,1\n"}
    job.do(tab.page.locator(".st-key-upload-joint input[type=file]").set_input_files, file)
    tab.answers("the trial needs")
    tab.settle()
    job.do(tab.select_first_cell)
    job.do(tab.page.keyboard.type, "0.45\n")
    words = job.report()
    assert job.actions <= 7
    joint = {"columns": {"p1": [0.45, 0.6, 0.55], "p2": [0.3, 0.35, 0.4]}, "weights": [1, 2, 1]}
    found = row(proportions(None, None, {}, joint=joint, **solving(0.8)))
    assert f"needs {found['n1']} subjects per group" in words


def test_three_scenarios_and_a_chart_for_a_slide(new_tab):
    tab, job = new_tab, Job(new_tab)
    job.enter("proportions-difference")
    job.do(tab.press, "Compare scenarios")
    job.do(tab.type, "Name for the present inputs", "As found")
    job.do(tab.field("Responders").fill, "30")
    job.do(tab.type, "Name for the present inputs", "Hopeful")
    job.do(tab.field("Responders").fill, "24")
    job.do(tab.type, "Name for the present inputs", "Sceptical")
    expect(tab.field("Name of scenario 3")).to_have_value("Sceptical")
    picture = job.do(tab.slide, "PNG")
    words = job.report()
    assert job.actions <= 10
    content = picture.path().read_bytes()
    assert (content[1:4], struct.unpack(">I", content[16:20])[0] >= 1600) == (b"PNG", True)
    for name, responders in (("As found", 26), ("Hopeful", 30), ("Sceptical", 24)):
        found = row(proportions(beta(responders + 1, 51 - responders), beta(17, 35), {}, **solving(0.8)))
        assert name in words
        assert f"{found['n1']} + {found['n2']}" in words.replace("\xa0", " ")
