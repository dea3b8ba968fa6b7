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


def _check(tab, log):
    complaints, tab.complaints[:] = list(tab.complaints), []
    assert complaints == []
    assert log.read_text().split(tab.address)[-1].strip() == ""


@pytest.fixture
def new_tab(browser, context, server):
    tab = Tab(browser, server[0], context)
    yield tab
    tab.page.close()
    _check(tab, server[1])


@pytest.fixture(scope="session")
def _open_tab(browser, context, server):
    tab = Tab(browser, server[0], context)
    tab.open("")
    return tab


@pytest.fixture
def tab(_open_tab, server):
    """At the home page of a session that tests share, since loading the app takes longer than most of them."""
    _open_tab.page.bring_to_front()
    _open_tab.go_home()
    yield _open_tab
    _check(_open_tab, server[1])
