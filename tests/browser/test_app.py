import json

import numpy as np
from playwright.sync_api import expect

from assurance.study.saving import to_link
from tests.browser.driver import Tab
from tests.studies import DATA, means, normal, opening, proportions, row

EXAMPLE_4 = np.loadtxt(DATA / "joint-prior.csv", delimiter=",", skiprows=1)


def example_4_with(*first_row):
    table = EXAMPLE_4.copy()
    table[0, : len(first_row)] = first_row
    joint = {"columns": {"p1": table[:, 0], "p2": table[:, 1]}, "weights": table[:, 2]}
    data = proportions(None, None, 2000, "z-unpooled", alternative="two-sided", alpha=0.05, joint=joint)
    return f"{row(data)['assurance']:.5f}"


def test_from_a_cold_deep_link_to_a_downloaded_report(tab, tmp_path):
    tab.open("proportions-difference")
    expect(tab.page.get_by_test_id("stHeader")).to_contain_text("Time to event")
    tab.shows("0.47453")
    tab.choose("Row in focus", "2: 500")
    expect(tab.page.locator(".st-key-answer")).to_contain_text("With 500 subjects per group")
    tab.type("Mean", "0.6")
    tab.shows(
        f"{row(proportions(normal(0.6, 0.1), normal(0.44, 0.1), alternative='two-sided', alpha=0.05))['assurance']:.5f}"
    )

    tab.choose("Test", "Unpooled z")
    tab.type("Subjects per group", "2000")
    tab.choose("Priors entered as", "A joint table")
    tab.page.locator(".st-key-upload-joint input[type=file]").set_input_files(DATA / "joint-prior.csv")
    tab.shows("0.58736")

    tab.settle()
    tab.select_first_cell()
    tab.page.keyboard.press("Enter")
    tab.page.locator("#portal textarea, #portal input").fill("0.5")
    tab.page.keyboard.press("Enter")
    tab.shows(example_4_with(0.5))

    tab.settle()
    report = tab.download("HTML")
    report.save_as(tmp_path / report.suggested_filename)
    tab.page.goto((tmp_path / "proportions-difference-report.html").as_uri())
    expect(tab.page.locator("body")).to_contain_text(example_4_with(0.5))
    expect(tab.page.locator(".js-plotly-plot")).to_have_count(6)


def test_a_pasted_decimal_comma_survives_a_page_switch_and_a_reload(tab):
    tab.open("proportions-difference")
    tab.choose("Example", "example 4")
    tab.select_first_cell()
    tab.page.evaluate("navigator.clipboard.writeText('0,5\\t0,25\\t0,5')")
    tab.page.keyboard.press("Control+V")
    expected = example_4_with(0.5, 0.25, 0.5)
    tab.shows(expected)

    tab.go_to("Counts", "Rate ratio")
    expect(tab.page.locator("h1")).to_have_text("Event rates: rate ratio")
    tab.go_to("Binary", "Difference")
    tab.shows(expected)
    tab.settle()
    tab.page.reload()
    tab.shows(expected)


def test_a_mistake_survives_a_page_switch(tab):
    tab.open("means-equal-variance")
    tab.type("Subjects per group", "1,000")
    expect(tab.page.locator(".st-key-inputs")).to_contain_text("is ambiguous")
    expect(tab.page.get_by_role("button", name="PDF")).to_have_count(0)
    tab.go_to("Counts", "Rate ratio")
    tab.go_to("Continuous", "t-test, equal variances")
    expect(tab.field("Subjects per group")).to_have_value("1,000")


def test_a_saved_study_opens_from_the_home_page_in_another_session(tab, browser, tmp_path):
    title = "<b>x</b> **y** $z$ :red[w] :smile: www.example.org a->b"
    tab.open("cluster-means")
    tab.type("Clusters per group", "17")
    tab.page.get_by_text("Options:").click()
    tab.type("Title", title)
    assert (
        tab.page.locator(".st-key-answer [data-testid=stCaptionContainer]").inner_text().replace("\u2060", "") == title
    )
    expect(tab.page.locator(".st-key-answer a")).to_have_count(0)
    tab.download("Save").save_as(tmp_path / "study.json")
    assert json.loads((tmp_path / "study.json").read_text("utf-8"))["title"] == title

    other = Tab(browser, tab.address)
    other.open("cluster-means")
    expect(other.field("Clusters per group")).to_have_value("10 to 50 by 10")
    other.open("")
    other.page.get_by_role("button", name="Open").first.click()
    other.page.locator(".st-key-open-study input[type=file]").set_input_files(tmp_path / "study.json")
    expect(other.field("Clusters per group")).to_have_value("17")
    other.context.close()


def test_the_protocol_paragraph_is_copied_in_one_click(tab):
    tab.open("survival-logrank")
    tab.page.locator(".st-key-protocol pre").hover()
    tab.page.locator(".st-key-protocol button").click()
    assert tab.page.evaluate("navigator.clipboard.readText()").startswith("This is a randomised trial")


def test_long_work_shows_progress_and_yields_to_a_new_input(tab):
    heavy = opening("cluster-proportions") | {"numerics": "pass", "points": 39, "size": {"k1": "10 to 500 by 10"}}
    tab.open(f"cluster-proportions?study={to_link(heavy)}")
    tab.page.get_by_role("button", name="Compute").click()
    expect(tab.page.get_by_role("progressbar")).to_be_visible()
    tab.choose("Example", "example 2")
    tab.shows("0.69479")
    expect(tab.page.get_by_role("progressbar")).to_have_count(0)


def test_rows_are_added_to_and_deleted_from_a_grid(tab):
    def assurance_with(values, weights):
        custom = {"family": "custom", "values": values, "weights": weights}
        return f"{row(means(custom))['assurance']:.5f}"

    data = means({"family": "custom", "values": [0.5, 1], "weights": [1, 1]})
    tab.open(f"means-equal-variance?study={to_link(data)}")
    tab.select_first_cell()
    tab.page.evaluate("navigator.clipboard.writeText('0,5\\t1\\n1\\t1\\n1,5\\t2\\n')")
    tab.page.keyboard.press("Control+V")
    tab.shows(assurance_with([0.5, 1, 1.5], [1, 1, 2]))
    tab.settle()
    tab.select_first_cell(x=16)
    tab.page.keyboard.press("Delete")
    tab.shows(assurance_with([1, 1.5], [1, 2]))
