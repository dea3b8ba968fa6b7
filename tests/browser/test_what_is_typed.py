"""What is on the screen is what a download or a reload gives. Nothing here waits between typing and clicking."""

import csv
import json
from urllib.parse import parse_qs, urlparse

import docx
import pytest
from playwright.sync_api import expect

from assurance.readers.study_files import open_link
from assurance.study.saving import to_link
from assurance.ui.drafts.links import read_edits
from tests.studies import beta, means, normal, proportions, row

POINTS = {"family": "custom", "values": [0.5, 1], "weights": [1, 1]}


def saved(tab):
    return json.loads(tab.download("Save").path().read_text("utf-8"))


def words_of(download):
    return " ".join(paragraph.text for paragraph in docx.Document(download.path()).paragraphs)


@pytest.fixture
def busy(tab):
    """The browser runs at half its speed, as on a busy machine."""
    devtools = tab.context.new_cdp_session(tab.page)
    yield lambda: devtools.send("Emulation.setCPUThrottlingRate", {"rate": 2})
    devtools.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    devtools.detach()


def test_each_download_holds_the_field_that_was_being_typed_in(tab):
    tab.load(means(normal(1, 0.5)))
    size = tab.field("Subjects per group")
    for n in (61, 62, 63):
        size.fill(str(n))
        assert saved(tab)["size"] == {"n1": n}
    size.fill("218")
    report = tab.download("Word report")
    assert "With 218 subjects per group" in words_of(report)
    assert report.url.startswith("blob:"), "a file must have no address on the server, which could outlive the session"

    size.fill("77")
    tab.page.get_by_role("button", name="Other formats").click()
    assert next(csv.DictReader(tab.download("Table as CSV").path().read_text().splitlines()))["n1"] == "77"
    assert "With 77 subjects per group" in tab.download("HTML").path().read_text("utf-8")
    assert tab.download("PDF").path().read_bytes().startswith(b"%PDF")
    assert tab.download("Excel").path().read_bytes().startswith(b"PK")
    tab.page.keyboard.press("Escape")


def test_a_table_and_a_chart_are_exported_once_the_edit_is_drawn(tab):
    tab.load(means(normal(1, 0.5)))
    tab.page.evaluate("window.showSaveFilePicker = undefined")
    tab.field("Subjects per group").fill("83")
    tab.page.locator(".st-key-table").get_by_test_id("stDataFrame").hover()
    table = tab.download("Download as CSV").path().read_text("utf-8-sig")
    assert next(csv.DictReader(table.splitlines()))["N1"] == "83"

    tab.field("Subjects per group").fill("84")
    assert "168" in tab.slide("SVG").path().read_text("utf-8")


def test_a_mistake_gives_no_report_and_is_saved_as_typed(tab):
    tab.load(means(normal(1, 0.5)))
    files = []
    tab.page.on("download", note := lambda download: files.append(download.suggested_filename))
    tab.field("Dropout").fill("12%")
    tab.field("Subjects per group").fill("abc")
    tab.page.get_by_role("button", name="Word report").first.click()
    expect(tab.page.locator(".st-key-download-messages")).to_contain_text(
        "Nothing was downloaded. There is no result until"
    )
    tab.field("Mean").fill("0.8")
    unfinished = saved(tab)
    assert list(unfinished) == ["unfinished"]

    tab.field("Subjects per group").fill("90")
    assert "With 90 subjects per group" in words_of(tab.download("Word report"))
    assert files == ["means-equal-variance-unfinished.json", "means-equal-variance-report.docx"]
    tab.page.remove_listener("download", note)
    tab.go_home()
    tab.load(unfinished)
    for label, typed in (("Subjects per group", "abc"), ("Dropout", "12%"), ("Mean", "0.8")):
        expect(tab.field(label)).to_have_value(typed)


def test_a_download_holds_an_open_cell_and_a_paste(tab):
    tab.load(means(POINTS))
    tab.select_first_cell()
    tab.page.keyboard.type("0.75")
    assert saved(tab)["parameters"]["difference"]["values"] == [0.75, 1]
    tab.select_first_cell()
    tab.page.evaluate("navigator.clipboard.writeText('0.25\\t3')")
    tab.page.keyboard.press("Control+V")
    assert saved(tab)["parameters"]["difference"] == POINTS | {"values": [0.25, 1], "weights": [3, 1]}


def test_brisk_typing_in_a_fresh_grid_loses_no_cell(tab, busy):
    tab.load(proportions(beta(28, 24), beta(17, 35)))
    tab.press("Upload a joint prior")
    expect(tab.page.locator(".st-key-inputs")).to_contain_text("The table starts empty")
    assert tab.download("Template CSV").path().read_text().startswith("p1,p2,weight\n")
    tab.select_first_cell()
    tab.page.mouse.move(900, 400)
    busy()
    rows = [(0.35, 0.15, 12), (0.41, 0.22, 7), (0.52, 0.31, 25), (0.63, 0.44, 3), (0.58, 0.27, 11)]
    for p1, p2, weight in rows:
        for cell, key in ((p1, "Tab"), (p2, "Tab"), (weight, "Enter")):
            tab.page.keyboard.type(str(cell))
            tab.page.keyboard.press(key)
        for _ in range(2):
            tab.page.keyboard.press("ArrowLeft")
    study = saved(tab)
    assert "joint" in study, study
    joint = study["joint"]
    assert list(zip(*joint["columns"].values(), joint["weights"], strict=True)) == rows


def test_a_reload_keeps_edits_beside_a_mistake_and_says_that_interim_results_are_gone(new_tab):
    tab, blind = new_tab, means(normal(1, 0.5))
    tab.open(f"means-equal-variance?study={to_link(blind)}")
    tab.pick("Add…", "Interim results")
    tab.choose("What is known", "A z statistic")
    typed = {
        "Information so far": "40%",
        "Observed z, positive for benefit": "1.2345",
        "Subjects per group": "abc",
        "Mean": "0.8",
    }
    for label, value in (typed | {"Dropout": "12%"}).items():
        tab.field(label).fill(value)
    tab.field("Observed z, positive for benefit").fill("1.2345?")
    tab.field("Dropout").fill("13%")
    tab.field("Dropout").press("Enter")

    def query():
        return {key: value for key, (value,) in parse_qs(urlparse(tab.page.url).query).items()}

    for _ in range(200):
        if "typed" in query() and read_edits(query()["typed"]).get("dropout") == "13%":
            break
        tab.page.wait_for_timeout(100)
    assert "observed" not in repr([read_edits(query()["typed"]), open_link(query()["study"]).to_dict()])

    tab.page.reload()
    for label, value in (("Subjects per group", "abc"), ("Mean", "0.8"), ("Dropout", "13%")):
        expect(tab.field(label)).to_have_value(value)
    tab.type("Subjects per group", "100")
    tab.shows(f"{row(means(normal(0.8, 0.5)))['assurance']:.5f}")
    expect(tab.page.locator(".st-key-notices")).to_contain_text("the answer below does not use them")


def test_the_validation_page_downloads_its_report(tab):
    tab.page.get_by_test_id("stHeader").get_by_role("link", name="Validation").first.click()
    assert "published figures are reproduced" in tab.download("HTML").path().read_text("utf-8")
