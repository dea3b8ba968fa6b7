import json

import numpy as np
from playwright.sync_api import expect

from assurance.study.saving import to_link
from tests.studies import DATA, means, normal, opening, proportions, row

EXAMPLE_4 = np.loadtxt(DATA / "joint-prior.csv", delimiter=",", skiprows=1)


def example_4_with(*first_row):
    table = EXAMPLE_4.copy()
    table[0, : len(first_row)] = first_row
    joint = {"columns": {"p1": table[:, 0], "p2": table[:, 1]}, "weights": table[:, 2]}
    data = proportions(None, None, 2000, "z-unpooled", alternative="two-sided", alpha=0.05, joint=joint)
    return f"{row(data)['assurance']:.5f}"


def test_from_a_cold_deep_link_to_a_downloaded_report(new_tab, tmp_path):
    tab = new_tab
    keys = {"test": "z-unpooled", "alternative": "two-sided", "alpha": 0.05}
    tab.open(
        f"proportions-difference?study={to_link(proportions(normal(0.54, 0.1), 0.44, {'n1': [100, 500]}, **keys))}"
    )
    expect(tab.page.get_by_test_id("stHeader")).to_contain_text("Time to event")
    tab.choose("Row in focus", "2: 500")
    tab.answers("With 500 subjects per group")
    tab.type("Mean", "0.6")
    tab.shows(f"{row(proportions(normal(0.6, 0.1), 0.44, **keys))['assurance']:.5f}")

    tab.type("Subjects per group", "2000")
    tab.press("Upload a joint prior")
    tab.page.locator(".st-key-upload-joint input[type=file]").set_input_files(DATA / "joint-prior.csv")
    tab.shows("0.58736")

    tab.settle()
    tab.select_first_cell()
    tab.page.keyboard.press("Enter")
    tab.page.locator("#portal textarea, #portal input").fill("0.5")
    tab.page.keyboard.press("Enter")
    tab.shows(example_4_with(0.5))

    tab.settle()
    tab.page.get_by_role("button", name="Other formats").click()
    report = tab.download("HTML")
    report.save_as(tmp_path / report.suggested_filename)
    tab.page.goto((tmp_path / "proportions-difference-report.html").as_uri())
    expect(tab.page.locator("body")).to_contain_text(example_4_with(0.5))
    expect(tab.page.locator(".js-plotly-plot")).to_have_count(6)


def test_a_pasted_decimal_comma_and_a_mistake_survive_a_page_switch_and_a_reload(tab):
    tab.go_to("proportions-difference")
    tab.choose("Example", "example 4")
    tab.select_first_cell()
    tab.page.evaluate("navigator.clipboard.writeText('0,5\\t0,25\\t0,5')")
    tab.page.keyboard.press("Control+V")
    expected = example_4_with(0.5, 0.25, 0.5)
    tab.shows(expected)

    tab.type("Subjects per group", "1,000")
    expect(tab.page.locator(".st-key-inputs")).to_contain_text("is ambiguous")
    for key in ("rates-ratio", "proportions-difference"):
        tab.go_to(key)
    expect(tab.field("Subjects per group")).to_have_value("1,000")
    tab.type("Subjects per group", "2000")
    tab.shows(expected)
    tab.settle()
    tab.page.reload()
    tab.shows(expected)


def test_a_saved_study_opens_from_the_home_page_in_another_session(tab, new_tab, tmp_path):
    title = "<b>x</b> **y** $z$ :red[w] :smile: www.example.org a->b"
    tab.go_to("rates-ratio")
    tab.type("Dropout", "17%")
    tab.unfold("Names for the report:")
    tab.type("Title", title)
    assert (
        tab.page.locator(".st-key-headline [data-testid=stCaptionContainer]").inner_text().replace("\u2060", "")
        == title
    )
    expect(tab.page.locator(".st-key-answer a")).to_have_count(0)
    tab.download("Save").save_as(tmp_path / "study.json")
    saved = json.loads((tmp_path / "study.json").read_text("utf-8"))
    assert saved["title"] == title

    new_tab.page.bring_to_front()
    new_tab.open("rates-ratio")
    expect(new_tab.field("Dropout")).to_have_value("10%")
    new_tab.go_home()
    new_tab.load(saved)
    expect(new_tab.field("Dropout")).to_have_value("17%")


def test_the_first_screen_the_keyboard_and_the_back_button(new_tab):
    tab, page = new_tab, new_tab.page
    tab.open("proportions-difference")
    for part in (".st-key-headline", ".st-key-main-chart", ".st-key-report", ".st-key-prior-p1", ".st-key-prior-p2"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
    for words in ("Upload a joint prior", "Compare scenarios", "Add…", "Sides"):
        expect(page.get_by_text(words, exact=True).first).to_be_in_viewport(ratio=0.99)

    tab.field("Target assurance").fill("70%")
    for label, typed in (("Allocation, treatment:control", "2:1"), ("Dropout", "5%")):
        page.keyboard.press("Tab")
        tab.settle()
        expect(tab.field(label)).to_be_focused()
        page.keyboard.type(typed)
    page.keyboard.press("F1")
    expect(page.get_by_role("tooltip")).to_contain_text("give no outcome")
    page.keyboard.press("Escape")

    tab.pick("Add…", "A smallest relevant effect")
    tab.type("Smallest relevant δ", "0.05")
    tab.choose("Hypothesis", "Non-inferiority")
    tab.choose("Direction", "Lower is better")
    expect(tab.field("Smallest relevant δ")).to_have_value("0.05")
    tab.field("Smallest relevant δ").click()
    expect(page.locator(".st-key-headline")).to_be_in_viewport(ratio=0.99)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollHeight - main.clientHeight") <= 1
    line = page.locator(".st-key-fold-test summary")
    expect(page.get_by_role("combobox", name="Test", include_hidden=True)).to_have_count(0)
    line.press("Enter")
    expect(page.get_by_role("combobox", name="Test").first).to_be_visible()
    expect(line).to_be_focused()
    tab.choose("Test", "Unpooled z")
    expect(line).to_contain_text("Unpooled z")
    expect(page.get_by_role("combobox", name="Test").first).to_be_visible()
    page.locator(".st-key-protocol pre").hover()
    page.locator(".st-key-protocol button").click()
    assert page.evaluate("navigator.clipboard.readText()").startswith("This is a randomised trial")

    page.set_viewport_size({"width": 420, "height": 800})
    answer, inputs = (page.locator(part).bounding_box() for part in (".st-key-headline", ".st-key-inputs"))
    assert answer["y"] < inputs["y"]
    assert inputs["x"] + inputs["width"] <= 420
    page.evaluate("history.back()")
    page.wait_for_url("about:blank")


def test_long_work_shows_progress_and_yields_to_a_new_input(tab):
    heavy = opening("cluster-proportions") | {"numerics": "pass", "points": 39, "size": {"k1": "10 to 500 by 10"}}
    tab.load(heavy)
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
    tab.load(data)
    tab.select_first_cell()
    tab.page.evaluate("navigator.clipboard.writeText('0,5\\t1\\n1\\t1\\n1,5\\t2\\n')")
    tab.page.keyboard.press("Control+V")
    tab.shows(assurance_with([0.5, 1, 1.5], [1, 1, 2]))
    tab.settle()
    tab.select_first_cell(x=16)
    tab.page.keyboard.press("Delete")
    tab.shows(assurance_with([1, 1.5], [1, 2]))
