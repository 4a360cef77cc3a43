"""Checks that every page must pass in a real browser."""

import os
from pathlib import Path

from axe_playwright_python.base import AXE_SCRIPT, AxeResults

from tests.support.site import TOKEN

PHONE = {"width": 360, "height": 740}
DESK = {"width": 1280, "height": 900}
# As a script of every page, axe is sent and compiled once, but loaded only where it is needed.
WITH_AXE = f"window.loadAxe = function () {{ {AXE_SCRIPT}\n }}"
# Handing over the rules that passed would take as long as checking them.
_RUN_AXE = """async () => {
    window.axe || loadAxe();
    return {violations: (await axe.run({resultTypes: ["violations"]})).violations};
}"""


def check_page(page, name):
    """No axe violations and no sideways scrolling.

    With PEAKSHIFT_TEST_SCREENSHOTS set to a folder, the page's picture is kept there.
    """
    page.wait_for_load_state()
    if folder := os.environ.get("PEAKSHIFT_TEST_SCREENSHOTS"):
        language, width = page.locator("html").get_attribute("lang"), page.viewport_size["width"]
        page.screenshot(path=Path(folder) / f"{name}-{language}-{width}.png", full_page=True)
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth"), name
    results = AxeResults(page.evaluate(_RUN_AXE))
    assert results.violations_count == 0, f"{name}: {results.generate_report()}"


def check_console_page(page, name):
    """On a phone, and in English at a desk too."""
    check_page(page, name)
    if page.locator("html").get_attribute("lang") == "en":
        page.set_viewport_size(DESK)
        check_page(page, name)
        page.set_viewport_size(PHONE)


def sign_in(page):
    page.goto("/operator")
    page.fill("#token", TOKEN)
    page.locator("main form button").click()
    page.wait_for_url("**/operator")
