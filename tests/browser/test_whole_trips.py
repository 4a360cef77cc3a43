"""The outbound example, which has two bottlenecks, for a driver and an operator."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in
from tests.support.example import publish_example
from tests.support.servers import serving_in_thread
from tests.support.site import SATURDAY

OUTBOUND = "tomei-outbound"


@pytest.fixture
def server(sqlite_site):
    publish_example(sqlite_site.context)
    queues = {"start": "05:00", "peak": "08:00", "peak_km": 15, "end": "15:00"}
    for head in ("ayase", "hadano-nakai"):
        path = f"/api/v1/corridors/{OUTBOUND}/announcements/{SATURDAY}"
        sqlite_site.operator.put(path, json=queues | {"bottleneck": head}).raise_for_status()
    with serving_in_thread(sqlite_site.app) as server:
        yield server


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_a_trip_through_two_queues(open_page, server, locale):
    page = open_page(server, locale=locale)
    page.goto(f"/routes/{OUTBOUND}/forecasts/{SATURDAY}")
    expect(page.locator(".queues li")).to_have_count(2)
    page.select_option("#exit", "gotemba")
    page.locator("form.trip button").first.click()
    check_page(page, "trip-forecast")

    page.click(f".grid button[value='{SATURDAY}T08:00']")
    expect(page.locator("#exit")).to_have_value("gotemba")
    page.select_option("#exit", "yokohama-machida")
    page.click("#go")
    expect(page.locator(".notice .figure")).to_be_visible()
    check_page(page, "trip-uncounted")

    page.select_option("#exit", "gotemba")
    page.click("#go")
    expect(page.locator(".panel .queues li")).to_have_count(2)
    check_page(page, "trip-compare")

    sign_in(page)
    for name, path in {"date": f"dates/{SATURDAY}", "what-if": f"what-if?date={SATURDAY}"}.items():
        page.goto(f"/operator/corridors/{OUTBOUND}/{path}")
        check_page(page, f"trip-{name}")
    page.goto("/operator/jobs")
    check_page(page, "jobs")
