import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, chromium, launch, profile, serving

# Drawing the spinner takes more time than the page does.
STILL = """{ const sheet = new CSSStyleSheet();
  sheet.replaceSync('*, ::before, ::after { animation-duration: 0s !important; transition-duration: 0s !important }');
  document.adoptedStyleSheets = [sheet] }"""


@pytest.fixture(scope="session")
def browser():
    if not chromium():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("no Chromium or Chrome is on PATH; install one, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with serving(log) as (address, _):
        yield address, log


@pytest.fixture(scope="session")
def context(browser):
    """Its tabs share a cache of scripts. Each is still a session of its own."""
    shared = profile(browser, reduced_motion="reduce")
    shared.add_init_script(STILL)
    return shared


@pytest.fixture
def tab(browser, context, server):
    address, log = server
    tab = Tab(browser, address, context)
    yield tab
    tab.page.close()
    assert tab.complaints == []
    assert log.read_text().split(address)[-1].strip() == ""
