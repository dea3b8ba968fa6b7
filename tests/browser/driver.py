"""Starts the app, and drives it in Chromium."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress

from playwright.sync_api import expect

from assurance.procedures import ENTRIES, PROCEDURES


def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    # Without a graphics card, emulating one costs more than all the rest.
    return playwright.chromium.launch(executable_path=chromium(), args=["--disable-gpu"])


def profile(browser, **options):
    options = {"viewport": {"width": 1366, "height": 768}} | options
    return browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options)


@contextmanager
def serving(log, command=(sys.executable, "-c", "from assurance.cli.main import main; main()")):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, environment = f"http://127.0.0.1:{port}", os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with open(log, "w") as out:
        server = subprocess.Popen(
            [*command, "--port", str(port)], stdout=out, stderr=out, env=environment, cwd=log.parent
        )
    try:
        for _ in range(300):
            with suppress(OSError):
                direct.open(f"{address}/_stcore/health", timeout=2).close()
                break
            time.sleep(0.2)
        yield address, server
    finally:
        server.terminate()
        server.wait(30)


class Tab:
    """One user's window. It notes what the console reports, and any request that is not to the app."""

    def __init__(self, browser, address, context=None, **options):
        self.context = context or profile(browser, **options)
        self.page, self.address, self.complaints = self.context.new_page(), address, []
        self.page.set_default_timeout(120_000)
        expect.set_options(timeout=120_000)
        self.page.on("console", self._console)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on(
            "request", lambda r: r.url.startswith((address, "data:", "blob:", "file:")) or self.complaints.append(r.url)
        )

    def _console(self, message):
        # On a deep link Streamlit's client first looks for its server under the page's own path.
        is_probe = "/_stcore/" in message.location["url"] and "404" in message.text
        if message.type in ("error", "warning") and not is_probe:
            self.complaints.append(message.text)

    def open(self, path):
        self.page.goto(f"{self.address}/{path}")
        self.page.wait_for_selector("h1")
        self.settle()

    def go_home(self):
        self.page.get_by_test_id("stHeader").get_by_role("link", name="Home").first.click()
        expect(self.page.locator(".st-key-reading")).to_be_visible()
        self.settle()

    def load(self, study):
        """From the home page, as a file."""
        self.page.get_by_role("button", name="Open").first.click()
        file = {"name": "study.json", "mimeType": "application/json", "buffer": json.dumps(study).encode()}
        self.page.locator(".st-key-open-study input[type=file]").set_input_files(file)
        self.page.wait_for_selector(".st-key-inputs")
        self.settle()

    def settle(self):
        self.page.wait_for_timeout(350)
        self.page.wait_for_selector("[data-testid=stApp][data-test-script-state=notRunning]")

    def field(self, label, index=0):
        return self.page.get_by_role("textbox", name=label, exact=True).nth(index)

    def type(self, label, value, index=0):
        self.field(label, index).fill(value)
        self.field(label, index).press("Enter")
        self.settle()

    def choose(self, label, option):
        menu = self.page.get_by_role("combobox", name=label).first
        # Scrolling closes a menu that has just opened.
        menu.scroll_into_view_if_needed()
        self.page.wait_for_timeout(200)
        menu.click()
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def go_to(self, key):
        """By the menu, or from the home page if the menu lists another procedure of its entry."""
        entry = PROCEDURES[key].entry
        if (first := ENTRIES[entry][0].key) == key:
            # A pointer that stays where the last menu was may have opened a tooltip over the header.
            self.page.mouse.move(0, 400)
            self.page.get_by_test_id("stHeader").get_by_text(entry.outcome.label, exact=True).first.click()
            self.page.get_by_role("menuitem", name=entry.label, exact=True).first.click()
        else:
            self.go_home()
            self.page.locator(f".st-key-entry-{first}").get_by_role("button").first.click()
            self.page.locator(f".st-key-entry-way-{key}").get_by_role("link").click()
        expect(self.page.locator("h1")).to_have_text(PROCEDURES[key].title)
        self.settle()

    def press(self, label):
        """Press a button, one of a row of buttons, or a tab."""
        roles = [self.page.get_by_role(role, name=label, exact=True) for role in ("button", "radio", "tab")]
        roles[0].or_(roles[1]).or_(roles[2]).or_(self.page.get_by_role("button", name=f"icon {label}")).first.click()
        self.settle()

    def pick(self, menu, option):
        self.page.get_by_role("button", name=menu).first.click()
        self.page.get_by_role("menuitem", name=option).click()
        self.settle()

    def slide(self, format):
        with self.page.expect_download() as caught:
            self.pick("For a slide", format)
        return caught.value

    def unfold(self, title):
        self.page.locator("summary").filter(has_text=title).click()

    def answers(self, words):
        expect(self.page.locator(".st-key-answer")).to_contain_text(words)

    def shows(self, figure):
        # The grid's text for screen readers has no trailing zeros.
        table = self.page.locator(".st-key-results").get_by_test_id("stDataFrame").first
        expect(table.locator("td").first).to_have_text(figure.rstrip("0"))

    def select_first_cell(self, x=90):
        grid = self.page.locator(".st-key-inputs canvas[data-testid=data-grid-canvas]").first
        grid.scroll_into_view_if_needed()
        # The grid takes a click only once it has noticed the pointer.
        grid.hover(position={"x": x, "y": 50}, force=True)
        self.page.wait_for_timeout(400)
        grid.click(position={"x": x, "y": 50}, force=True)
        self.page.wait_for_timeout(300)

    def download(self, label):
        with self.page.expect_download() as caught:
            self.page.get_by_role("button", name=label).first.click()
        return caught.value
