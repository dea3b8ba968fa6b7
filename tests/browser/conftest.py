import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, chromium, serving


@pytest.fixture(scope="session")
def browser():
    if not chromium():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("no Chromium or Chrome is on PATH; install one, or set CHROMIUM to its path")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium())


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    with serving(log) as (address, _):
        yield address, log


@pytest.fixture
def tab(browser, server):
    address, log = server
    tab = Tab(browser, address)
    yield tab
    tab.context.close()
    assert tab.complaints == []
    assert log.read_text().split(address)[-1].strip() == ""
