"""Opens the help and a page of each menu in an installed copy.

Run it as `python -m tests.browser.installed PATH/TO/bin/assurance`.
"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from assurance.procedures import PROCEDURES
from assurance.ui.help_text import Picture, docs
from assurance.ui.help_text import address as address_of
from tests.browser.driver import Tab, launch, serving

if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder, "log"), sys.argv[1:]) as (address, _),
        sync_playwright() as playwright,
    ):
        tab = Tab(launch(playwright), address)
        tab.open("validation")
        expect(tab.page.locator("body")).to_contain_text("published figures are reproduced")
        expect(tab.page.get_by_test_id("stApp")).to_have_css("color", "rgb(27, 39, 51)")
        for key in {procedure.entry.outcome: key for key, procedure in PROCEDURES.items()}.values():
            tab.go_to(key)
            expect(tab.page.locator(".st-key-results .js-plotly-plot")).to_be_visible()
        pictured = next(doc for doc in docs().values() if any(isinstance(block, Picture) for block in doc.blocks))
        tab.open(address_of(pictured.name))
        tab.page.wait_for_function("document.querySelector('.st-key-manual-page img')?.naturalWidth > 0")
        tab.page.locator(".st-key-manual-contents").get_by_role("link", name="Glossary").click()
        expect(tab.page.locator("h1")).to_have_text("Glossary")
        expect(tab.page.locator(".st-key-manual-page table").first).to_be_visible()
        assert tab.complaints == [], tab.complaints
        assert Path(folder, "log").read_text().split(address)[-1].strip() == ""
        print("The installed app is themed, its pages open computed, and its help opens.")
