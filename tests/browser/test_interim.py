import docx
from playwright.sync_api import expect

from tests.studies import means, normal


def test_a_look_changes_the_answer_and_reaches_the_word_report(tab):
    tab.load(means(normal(1, 0.5)))
    headline = tab.page.locator(".st-key-headline")
    expect(headline).to_contain_text("the assurance is 60.1%")
    tab.pick("Add…", "Interim looks")
    expect(tab.field("Look 1: information")).to_be_in_viewport()
    expect(headline).to_contain_text("the assurance is 60.0%")
    tab.press("Details")
    expect(tab.page.locator(".st-key-results")).to_contain_text("Bounds on z")
    tab.press("Against size")
    tab.settle()
    tables = docx.Document(tab.download("Report").path()).tables
    rows = [[cell.text for cell in row.cells][:4] for table in tables for row in table.rows]
    assert ["Look 1", "100", "2.963", "0.00153"] in rows
    assert ["Final", "200", "1.969", "0.0245"] in rows
