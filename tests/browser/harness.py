"""A real server and a real Chromium, for browser tests and the benchmark."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import expect, sync_playwright

CHROMIUM = os.environ.get("TBSPLIT_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
PATIENCE = 60_000
SCREEN = {"width": 1366, "height": 768}
TBSPLIT = (sys.executable, "-m", "dashboard")

expect.set_options(timeout=PATIENCE / 2)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """`tbsplit serve` in a folder of its own, which also takes its log."""

    def __init__(self, folder, *arguments, port=None, command=None, environment=None):
        self.folder, self.port = folder, port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.store = folder / "store.duckdb"
        serve = ("serve", "--store", self.store, "--port", self.port, *arguments)
        self._command = [str(part) for part in command or (*TBSPLIT, *serve)]
        self._environment = {
            **os.environ,
            "STREAMLIT_SERVER_HEADLESS": "true",
            "PYTHONDONTWRITEBYTECODE": "",
            "TBSPLIT_CACHE": os.environ.get("TBSPLIT_CACHE") or str(folder / "cache"),
            **(environment or {}),
        }

    def __enter__(self):
        with (self.folder / "server.log").open("a") as log:
            self._process = subprocess.Popen(
                self._command, cwd=self.folder, env=self._environment, stdout=log, stderr=log
            )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + PATIENCE / 1000
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                direct.open(f"{self.url}/_stcore/health", timeout=5).close()
                return self
            except OSError:
                time.sleep(0.05)
        self._process.kill()
        raise AssertionError(f"The server did not start:\n{self.log}")

    def __exit__(self, *_):
        self._process.terminate()
        try:
            self._process.wait(30)
        finally:
            self._process.kill()

    @property
    def log(self):
        return (self.folder / "server.log").read_text()


# This list replaces Playwright's own, so it repeats those that matter here.
_UNWANTED = (
    "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,PaintHolding,ThirdPartyStoragePartitioning,"
    "AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,"
    "AimEnabled,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,"
    "PreconnectToSearch,Translate,"
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup"  # each window would draw an unseen address bar
)


@contextmanager
def chromium(*flags):
    quiet = [
        "--disable-gpu",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-quic",
        f"--disable-features={_UNWANTED}",
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*quiet, *flags])
        yield browser
        browser.close()


# Counts the server's messages, so that a test can wait for the answer to what it just did.
_COUNT_MESSAGES = """
window.heard = 0;
window.WebSocket = class extends WebSocket {
    constructor(...options) {
        super(...options);
        this.addEventListener("message", (event) => {
            if (window.delayed) {
                event.stopImmediatePropagation();
                const copy = new MessageEvent("message", {data: event.data});
                window.delayed.push(() => this.dispatchEvent(copy));
            }
            window.heard += 1;
            window.changed = performance.now();
        });
    }
};
"""
_SETTLED = """heard => window.heard > heard
    && performance.now() - window.changed > 120  // one run may ask for another
    && document.querySelector('h1, .tb-error')
    && document.querySelector('[data-test-script-state="notRunning"]')
    && !document.querySelector('[data-testid="stSkeleton"], [data-stale="true"]')
    && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
        .every(chart => chart.querySelector('.main-svg'))"""


class Visitor:
    """One person's browser window. It records console errors and requests to other hosts."""

    def __init__(self, browser, url):
        self.url, self.faults = url, []
        self.context = browser.new_context(
            viewport=SCREEN,
            locale="en-GB",
            reduced_motion="reduce",
            permissions=["clipboard-read", "clipboard-write"],
        )
        self.context.set_default_timeout(PATIENCE)
        self.context.add_init_script(_COUNT_MESSAGES)
        self.page = self.context.new_page()
        self.page.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", self._check_host)
        self.main = self.page.get_by_test_id("stMain")
        self.dialog = self.page.get_by_role("dialog").filter(has=self.page.get_by_test_id("stForm"))

    def _check_host(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.hostname != "127.0.0.1":
            self.faults.append(f"request to {request.url}")

    def open(self, **place):
        self.page.goto(f"{self.url}/?{urlencode(place)}")
        self.page.wait_for_function(_SETTLED, arg=0)
        return self

    def leave(self):
        """End the session and forget who was here."""
        self.page.goto("about:blank")
        self.context.clear_cookies()
        self.context.unroute_all()
        self.context.set_extra_http_headers({})

    @contextmanager
    def redrawn(self):
        heard = self.page.evaluate("window.heard")
        yield
        self.page.wait_for_function(_SETTLED, arg=heard)

    @contextmanager
    def slow_line(self):
        """The server's answers arrive only when this ends."""
        self.page.evaluate("window.delayed = []")
        yield
        with self.redrawn():
            self.page.evaluate("[delayed, late] = [null, delayed]; late.forEach(send => send())")

    def follow(self, **place):
        """Go to another URL as the Back button does, without loading the application again."""
        with self.redrawn():
            self.page.evaluate(
                "url => { history.pushState({}, '', url); dispatchEvent(new "
                "PopStateEvent('popstate')); }",
                f"/?{urlencode(place)}",
            )

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=isinstance(name, str))

    def click(self, name):
        with self.redrawn():
            self.button(name).click()

    def go(self, page):
        with self.redrawn():
            self.page.locator(f".st-key-page_{page} button").click()

    def pick(self, text):
        """A tab, a switch or a radio button."""
        with self.redrawn():
            self.main.get_by_text(text, exact=True).first.click()

    def pick_more(self, text):
        """A view from the menu beside the country page's tabs."""
        self.page.locator(".st-key-more_views button").first.click()
        with self.redrawn():
            self.page.get_by_role("menuitem", name=text).click()

    def select(self, label, option):
        box = self.page.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)
        with self.redrawn():
            self.page.get_by_role("option", name=option).first.click()

    def fill(self, label, text):
        box = self.page.get_by_role("textbox", name=label, exact=True)
        box.fill(text)
        with self.redrawn():
            box.press("Enter")

    def focus_cell(self, row=0, column=0):
        grid = self.main.locator(".dvn-scroller").first
        label = {"x": 12, "y": 35 + 30 * row + 15}
        grid.hover(position=label)  # a grid ignores a pointer that it has not seen arrive
        self.page.wait_for_timeout(150)
        grid.click(position=label)
        self.page.wait_for_function("document.activeElement.closest('canvas')")
        for _ in range(column + 1):
            self.page.keyboard.press("ArrowRight", delay=60)

    def paste(self, text, row=0, column=0):
        """Into the first grid, from a cell onwards, as from a spreadsheet."""
        self.focus_cell(row, column)
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        with self.redrawn():
            self.page.keyboard.press("ControlOrMeta+V")

    def upload(self, file):
        with self.redrawn():
            self.main.locator("input[type=file]").set_input_files(file)

    def answer(self, text=None, name=None):
        """Fill in the open dialog and press Confirm."""
        if name:
            self.dialog.get_by_role("textbox", name="Your name").fill(name)
        if text:
            self.dialog.locator("textarea").fill(text)
        self.click("Confirm")

    def act(self, button, text=None, name=None):
        self.click(button)
        self.answer(text, name)
        expect(self.dialog).to_have_count(0)
        self.page.wait_for_function(_SETTLED, arg=0)

    def download(self, button="Download"):
        with self.page.expect_download() as started:
            self.button(button).click()
        return started.value

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def sign_in(self, login, password):
        self.page.get_by_role("textbox", name="Login").fill(login)
        self.page.get_by_role("textbox", name="Password").fill(password)
        self.click("Sign in")
