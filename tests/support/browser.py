"""Checks that every page must pass in a real browser."""

import os
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

from tests.support.site import TOKEN

PHONE = {"width": 360, "height": 740}
DESK = {"width": 1280, "height": 900}


def check_page(page, name):
    """No axe violations and no sideways scrolling.

    With PEAKSHIFT_TEST_SCREENSHOTS set to a folder, the page's picture is kept there.
    """
    page.wait_for_load_state()
    if folder := os.environ.get("PEAKSHIFT_TEST_SCREENSHOTS"):
        language, width = page.locator("html").get_attribute("lang"), page.viewport_size["width"]
        page.screenshot(path=Path(folder) / f"{name}-{language}-{width}.png", full_page=True)
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth"), name
    results = Axe().run(page)
    assert results.violations_count == 0, f"{name}: {results.generate_report()}"


def sign_in(page):
    page.goto("/operator")
    page.fill("#token", TOKEN)
    page.locator("main form button").click()
    page.wait_for_url("**/operator")
