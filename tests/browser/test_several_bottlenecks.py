"""The outbound example in the console: its form, its calendar and an announcement."""

import pytest

from tests.support.browser import DESK, PHONE, check_page, sign_in
from tests.support.example import publish_outbound
from tests.support.servers import serving_in_thread

CONSOLE = "/operator/corridors/tomei-outbound"


@pytest.mark.parametrize(("locale", "viewport"), [("en-GB", DESK), ("ja-JP", PHONE)])
def test_an_operator_edits_a_road_and_announces_a_queue(open_page, sqlite_site, locale, viewport):
    publish_outbound(sqlite_site.context)
    with serving_in_thread(sqlite_site.app) as server:
        page = open_page(server, locale=locale, viewport=viewport)
        sign_in(page)

        def submit(name, action, fields):
            for field, text in fields.items():
                page.fill(f'[name="{field}"]', text)
            check_page(page, name)
            with page.expect_navigation():
                page.locator(f'form[action$="{action}"] button').first.click()

        page.goto(f"{CONSOLE}/edit")
        page.click("main details summary")
        page.click("#another > summary")
        added = {"name.ja": "都夫良野トンネル", "km": "68", "capacity_vph": "4000"}
        submit("bottlenecks", "/edit", {f"bottlenecks.2.{n}": text for n, text in added.items()})
        assert page.locator(".outcome").is_visible()

        page.goto(f"{CONSOLE}/calendar")
        obon = {"name.en": "Obon", "name.ja": "お盆", "first": "2027-08-13", "last": "2027-08-16"}
        submit("calendar-empty", "/calendar", obon)
        assert page.locator("button[name=entry]").count() == 1
        check_page(page, "calendar")

        page.goto(f"{CONSOLE}/publish")
        page.select_option("#bottleneck", label="都夫良野トンネル")
        queue = {"date": "2027-08-14", "start": "7", "peak": "10", "peak_km": "8", "end": "14"}
        submit("publish-several", "/announcement", queue)
        assert "都夫良野トンネル 8.0" in page.inner_text("tbody")
        submit("preview-several", "/publish", {})
        assert page.locator(".outcome").is_visible()
