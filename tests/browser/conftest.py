import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browser import PHONE, WITH_AXE
from tests.support.needs import unavailable

# Jobs and computations give way to everything else, the other tests included.
_PATIENCE_MS = 120_000
expect.set_options(timeout=_PATIENCE_MS)
# axe runs once on a page, so optimising its code costs more than it saves.
_OPTIONS = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--in-process-gpu",
    "--js-flags=--no-opt --no-maglev --min-semi-space-size=64 --no-flush-bytecode",
]


@pytest.fixture(scope="package")
def chromium():
    names = [
        os.environ.get("PEAKSHIFT_TEST_CHROMIUM"),
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
    ]
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    path = path or unavailable("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OPTIONS)
        yield browser
        browser.close()


@pytest.fixture
def open_page(chromium):
    """Open a new device, by default a phone. Script and policy errors fail the test."""
    contexts, errors = [], []

    def start(server, expected_status=None, **options):
        def note(message):
            is_expected = re.search(f"status of (4|{expected_status})", message.text)
            if message.type == "error" and not is_expected:
                errors.append(message.text)

        defaults = {"viewport": PHONE, "locale": "en-GB", "timezone_id": "America/Los_Angeles"}
        contexts.append(chromium.new_context(base_url=server.url, **defaults | options))
        page = contexts[-1].new_page()
        page.add_init_script(WITH_AXE)
        page.set_default_timeout(_PATIENCE_MS)
        page.on("console", note)
        page.on("pageerror", errors.append)
        return page

    yield start
    for context in contexts:
        context.close()
    assert errors == []
