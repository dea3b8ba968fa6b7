"""One awkward name, in every place on the page that shows a user's words. `Tab` notes any request that leaves."""

import pytest
from playwright.sync_api import expect

import assurance
from tests.studies import means, normal, study

NAME = "![](//x.invalid/a) *b* <i>$c$ 2_d :100:"
LABELS = dict.fromkeys(("endpoint", "unit", "time_unit", "treatment", "control"), NAME)
MARKUP = ":is(img, a, em, i, del, .katex):not(.help-link, .st-key-example-marks em)"


def survival():
    trials = assurance.prior_from_trials([0.7, 0.8], [0.17, 0.15], ratio=True, heterogeneity=0.1)
    trials["source"] |= {"names": [NAME, "B"], "label": NAME}
    given = {"hazard_ratio": trials, "median2": normal(12, 1), "accrual": 18, "follow_up": 12}
    return study("survival-logrank", "logrank", given, [200, 300], alternative="less", dropout=0.1)


def shown(tab):
    """Return the page's words, after checking that the name is whole wherever it starts and made no element."""
    expect(tab.page.locator(f".st-key-page {MARKUP}, [role=tooltip] {MARKUP}")).to_have_count(0)
    words = tab.page.locator("body").text_content().replace("\u2060", "")
    assert "\\" not in tab.page.locator(".st-key-page").text_content()
    return words


def hover_over_each_heading(tab):
    """Return the help of each column of the results."""
    grid = tab.page.locator(".st-key-table canvas[data-testid=data-grid-canvas]").first
    grid.scroll_into_view_if_needed()
    box, helps = grid.bounding_box(), set()
    for x in range(25, int(box["width"]), 55):
        tab.page.mouse.move(box["x"] + x, box["y"] + 15)
        tooltip = tab.page.get_by_test_id("stDataFrameTooltipContent")
        tab.page.wait_for_timeout(750)
        helps |= {words.replace("\u2060", "") for words in tooltip.all_text_contents()}
        expect(tooltip.locator(MARKUP)).to_have_count(0)
    return helps


@pytest.fixture
def wide(tab):
    tab.page.set_viewport_size({"width": 1700, "height": 900})
    yield tab
    tab.page.set_viewport_size({"width": 1366, "height": 768})


def test_names_of_the_study_its_groups_its_trials_and_its_scenarios_stay_text(wide):
    tab, data = wide, survival()
    tab.load(data | {"title": NAME, "labels": LABELS, "scenarios": [{"name": NAME, "study": data}]})
    expect(tab.page.locator(".st-key-prior-median2 strong").first).to_contain_text("2_d")
    assert any(NAME in words for words in hover_over_each_heading(tab))

    def holds(place, start=NAME):
        assert start in tab.page.locator(place).first.text_content().replace("\u2060", ""), place

    tab.unfold("What the columns mean")
    tab.settle()
    for place in (".st-key-headline", ".st-key-prior-median2", ".st-key-protocol", ".st-key-definitions"):
        holds(place)
    # A chart cuts a long name short.
    holds("[class*=st-key-forest-] .js-plotly-plot", NAME[:28])
    for name, heading in (("Against power", ""), ("Details", "Where the assurance"), ("Checks", "Sensitivity")):
        tab.press(name)
        if heading:
            tab.unfold(heading)
        for chart in tab.page.locator(".st-key-results").get_by_role("radio").all():
            chart.click()
            tab.settle()
            shown(tab)
        tab.settle()
        shown(tab)
    tab.press("Compare scenarios")
    shown(tab)
    holds(".st-key-scenarios .js-plotly-plot", NAME[:28])
    tab.press("Against size")


def test_names_of_a_file_its_columns_and_a_mistyped_value_stay_text(tab):
    tab.load(means(None, joint={"columns": {"difference": [1, 2]}}))
    content = f"difference,{NAME}\n1,2\n2,3\n".encode()
    file = {"name": "![](a) *b*.csv", "mimeType": "text/csv", "buffer": content}
    tab.page.locator(".st-key-upload-joint input[type=file]").set_input_files(file)
    expect(tab.page.locator(".st-key-joint")).to_contain_text("How ![](a) *b*.csv was read")
    tab.settle()
    assert NAME in shown(tab)

    tab.pick("Add…", "A smallest relevant effect")
    tab.field("Smallest relevant δ").fill("![](//x.invalid/a)")
    tab.page.get_by_role("button", name="Word report").first.click()
    expect(tab.page.locator(".st-key-download-messages")).to_contain_text("//x.invalid/a)")
    expect(tab.page.locator(".st-key-download-messages").locator(MARKUP)).to_have_count(0)
    shown(tab)
