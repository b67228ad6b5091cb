"""A real Chromium for the tests, and pages that record whatever they should not do."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import Error, expect, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome")
PATIENCE_MILLISECONDS = 60_000


@contextmanager
def running_chromium():
    """The one in GENESIM_TEST_CHROMIUM, or on PATH, or else Playwright's own."""
    program = os.environ.get("GENESIM_TEST_CHROMIUM") or next(
        filter(None, map(shutil.which, NAMES)), None
    )
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with sync_playwright() as playwright:
        try:
            # Without a graphics card, Chromium would emulate one, which is slow.
            browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        except Error as error:
            pytest.fail(
                f"Chromium does not start: {error.message.splitlines()[0]}\n"
                f"Put one of {', '.join(NAMES)} on PATH, name it in GENESIM_TEST_CHROMIUM, "
                "or run `playwright install chromium`.",
                pytrace=False,
            )
        yield browser
        browser.close()


def watched_page(browser, path, **options):
    """The file in a new page, and a list that gathers its errors, dialogs and requests."""
    page, address, faults = browser.new_page(**options), path.as_uri(), []

    def on_console(message):
        if message.type in ("error", "warning"):
            faults.append(f"console: {message.text}")

    def on_request(request):
        if request.url != address and not request.url.startswith("data:"):
            faults.append(f"request: {request.url}")

    page.set_default_timeout(PATIENCE_MILLISECONDS)
    page.on("console", on_console)
    page.on("request", on_request)
    page.on("pageerror", lambda error: faults.append(f"exception: {error}"))
    page.on("dialog", lambda dialog: (faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
    page.goto(address)
    return page, faults
