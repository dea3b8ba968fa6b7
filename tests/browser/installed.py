"""Opens a page of each menu in an installed copy: `python -m tests.browser.installed PATH/TO/bin/assurance`."""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from assurance.procedures import PROCEDURES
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
        for key in {procedure.endpoint: key for key, procedure in PROCEDURES.items()}.values():
            tab.go_to(key)
            expect(tab.page.locator(".st-key-results .js-plotly-plot")).to_be_visible()
        assert tab.complaints == [], tab.complaints
        assert Path(folder, "log").read_text().split(address)[-1].strip() == ""
        print("The installed app is themed, and its pages open computed.")
