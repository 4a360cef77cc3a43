"""Connecting a feed, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_console_page, sign_in
from tests.support.feeds import SET, feed_server, push, reading
from tests.support.servers import serving_in_thread

STATIONS = {"name": "s.csv", "mimeType": "text/csv", "buffer": b"station,km\nWest,1\nEast,2.5\n"}


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_an_operator_connects_a_feed(open_page, sqlite_site, locale):
    with serving_in_thread(sqlite_site.app) as server, feed_server() as source:
        page = open_page(server, locale=locale)
        sign_in(page)
        page.goto("/operator/detectors")
        page.fill("[id='new.set']", "road")
        page.fill("[id='new.timezone']", "Tokyo")
        page.click("#create-set")
        expect(page.locator("[id='new.timezone-error']")).to_be_visible()
        check_console_page(page, "feed-new-set")
        page.fill("[id='new.timezone']", "Asia/Tokyo")
        page.click("#create-set")
        page.set_input_files("#file", STATIONS)
        page.click("#save-stations")
        expect(page.locator("#station-table tbody th")).to_have_text(["West", "East"])
        expect(page.locator(".account")).to_contain_text("station, km")
        check_console_page(page, "feed-stations")
        page.fill("#name", "Control centre")
        page.click("#create-key")
        key = {"Authorization": f"Bearer {page.locator('.secret').inner_text()}"}
        check_console_page(page, "feed-key")
        assert push(sqlite_site, reading(km=9), headers=key).status_code == 422
        assert push(sqlite_site, headers=key).is_success
        batch = b"time,station,kmh,volume,occupancy\n2027-08-04 08:55,West,80,100,7"
        assert sqlite_site.operator.post(f"{SET}/readings", content=batch).is_success

        page.fill("#url", f"{source.url}/readings?key=1")
        page.click("details:has(#sites_url) summary")
        page.fill("#sites_url", f"{source.url}/sites")
        page.set_input_files("#client_certificate", STATIONS)
        page.click("#fetch")
        expect(page.locator("#url-error")).to_contain_text("https://")
        check_console_page(page, "feed-certificate")
        page.fill("#url", f"{source.url}/readings?key=1")
        page.fill("#sites_url", f"{source.url}/sites")
        page.click("#fetch")
        expect(page.locator("#live .warning")).to_contain_text("404")
        check_console_page(page, "feed-failing")
        page.click("#retire")
        expect(page.locator("#live .warning")).to_have_count(0)
        check_console_page(page, "feed-retired")
        page.click("#watch")
        expect(page.locator("#retire")).to_be_visible()

        page.goto("/operator/keys")
        page.fill("#name", "Night shift")
        page.press("#name", "Enter")
        expect(page.locator("tbody th")).to_have_text("Night shift")
        check_console_page(page, "operator-keys")
