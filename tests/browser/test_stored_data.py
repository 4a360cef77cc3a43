"""Mending a set's readings, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_console_page, sign_in
from tests.support.feeds import push, reading
from tests.support.servers import serving_in_thread
from tests.support.sets import held, imported

FAR = b"time,km,speed_kmh\n2027-08-01 08:00,99,90\n2027-08-01 08:05,99,90\n"


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_an_operator_undoes_a_wrong_import_and_removes_a_station(open_page, sqlite_site, locale):
    imported(sqlite_site, [-20, -15], [1, 2], 90)
    with serving_in_thread(sqlite_site.app) as server:
        page = open_page(server, locale=locale)
        sign_in(page)
        page.goto("/operator/detectors?set=road")
        for is_confirmed in (False, True):
            if is_confirmed:
                check_console_page(page, "stored-far-posts")
                page.check("[name=far_posts]")
            page.set_input_files(
                "#file", {"name": "far.csv", "mimeType": "text/csv", "buffer": FAR}
            )
            with page.expect_navigation():
                page.locator("form[enctype] > button").click()
        page.click("#import a[href$='/readings']")
        page.locator(".past-import summary").first.click()
        check_console_page(page, "stored-data")
        page.locator(".past-import button").first.click()
        expect(page.locator(".past-import .tag")).to_have_count(1)
        with page.expect_download() as download:
            page.click("#export")
        assert download.value.path().read_text().count("\n") == 5
        page.fill("#km", "2")
        page.click("#count-removal")
        check_console_page(page, "stored-removal")
        page.click("#confirm-removal")
        expect(page.locator(".outcome")).to_be_visible()
        assert held(sqlite_site).km.tolist() == [1]

        push(sqlite_site, reading(), reading("08:50", speed_kmh=255))
        page.goto("/operator/detectors/road/feed")
        expect(page.locator("#faults li")).to_have_count(1)
        check_console_page(page, "feed-faults")
