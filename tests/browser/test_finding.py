"""The home page, the help and the move to a sibling procedure, in a browser."""

from playwright.sync_api import expect

from assurance.procedures import PROCEDURES


def test_the_home_page_fits_one_screen_and_its_search_answers_as_one_types(tab):
    for name in ("Upload a joint prior", "Compare scenarios", "Ratio in parallel groups"):
        expect(tab.page.locator(".st-key-reading").get_by_text(name)).to_be_in_viewport()
    tab.field("Search").press_sequentially("relative risk")
    tab.page.locator(".st-key-found").get_by_role("link", name="risk ratio").click()
    expect(tab.page.locator("h1")).to_have_text(PROCEDURES["proportions-risk-ratio"].title)


def test_links_in_the_help_lead_to_headings_and_back_in_the_same_tab(new_tab):
    page = new_tab.page
    new_tab.open("help?page=glossary&section=the-design")
    expect(page.get_by_role("heading", name="The design")).to_be_in_viewport()
    page.evaluate("window.isSameDocument = true")
    page.get_by_role("link", name="Favourable assurance").click()
    expect(page.locator("h1")).to_have_text("Methods")
    expect(page.get_by_role("heading", name="Favourable assurance")).to_be_in_viewport()
    expect(page.locator("h1")).not_to_be_in_viewport()
    page.locator(".st-key-manual-contents").get_by_role("link", name="Tutorial").click()
    expect(page.locator("h1")).to_contain_text("phase III")
    expect(page.locator("h1")).to_be_in_viewport()
    page.go_back()
    expect(page.locator("h1")).to_have_text("Methods")
    assert page.evaluate("window.isSameDocument")
