"""A family plans a weekend on a phone, without JavaScript."""

import datetime as dt

import pytest
from icalendar import Calendar
from playwright.sync_api import expect

from tests.support.browser import PHONE, check_page
from tests.support.corridors import PLAIN, two_heads
from tests.support.example import publish_example
from tests.support.servers import serving_in_thread
from tests.support.site import SATURDAY, SUNDAY


class Thumb:
    """Counts taps. A list takes one to open, and one to choose."""

    def __init__(self, page):
        self.page, self.taps = page, 0

    def tap(self, selector):
        self.page.locator(selector).click()
        self.taps += 1

    def pick(self, name, value):
        self.page.select_option(f"#{name}", value)
        self.taps += 2


@pytest.fixture
def server(sqlite_site):
    publish_example(sqlite_site.context)
    with serving_in_thread(sqlite_site.app) as server:
        yield server


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_out_and_back_in_one_sitting(open_page, server, locale):
    page = open_page(server, locale=locale, java_script_enabled=False)
    page.goto("/")
    out = Thumb(page)
    out.tap("a[href='/routes/tomei-outbound/plan']")
    out.tap(f"button[value='{SATURDAY}']")
    out.pick("entry", "yokohama-machida")
    out.pick("exit", "gotemba")
    out.tap("button[value='08:00']")
    out.tap("#keep")
    expect(page.locator(".outcome")).to_be_visible()
    assert out.taps <= 8

    back = Thumb(page)
    back.tap("#return")
    back.tap(f"button[value='{SUNDAY}']")
    expect(page.locator("#entry")).to_have_value("gotemba")
    expect(page.locator("#exit")).to_have_value("yokohama-machida")
    back.tap("button[value='17:00']")
    back.tap(f".grid button[value='{SUNDAY}T14:00']")
    expect(page.locator(".outcome strong")).to_be_visible()
    assert back.taps <= 4

    page.locator(".back a").click()
    plans = page.locator("#plans li")
    hours = ["08:00–09:00", "14:00–15:00"] if locale == "en-GB" else ["8時台", "14時台"]
    expect(plans).to_contain_text(hours)
    page.click("#subscribe summary")
    address = page.locator("#subscribe code").inner_text()
    # A calendar app has none of the phone's cookies.
    events = Calendar.from_ical(open_page(server).request.get(address).body()).events
    assert [event.start for event in events] == [
        dt.datetime.fromisoformat(f"{start}+09:00")
        for start in (f"{SATURDAY}T08:00", f"{SUNDAY}T14:00")
    ]
    names = "Gotemba → Yokohama-Machida" if locale == "en-GB" else "御殿場IC → 横浜町田IC"
    assert names in events[1]["summary"]


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_quarter_hours_take_two_screens_to_the_last_button(open_page, sqlite_site, server, locale):
    road = two_heads() | {"slot_minutes": 15, "example": True}
    sqlite_site.operator.put(PLAIN, json=road).raise_for_status()
    queue = {"start": "13:00", "peak": "17:00", "peak_km": 15, "end": "22:00"}
    for day in range(7, 19):
        for head in ("bend", "dip"):
            path = f"{PLAIN}/announcements/2027-08-{day:02}"
            sqlite_site.operator.put(path, json=queue | {"bottleneck": head}).raise_for_status()
    page = open_page(server, locale=locale)
    page.goto("/routes/plain/plan?date=2027-08-11&entry=west&exit=east")
    check_page(page, "quarters-plan")
    page.click("button[value='17:15']")
    check_page(page, "quarters-compare")
    expect(page.locator(".advice button")).to_have_count(3)
    last = page.locator("main button:visible").last.bounding_box()
    assert last["y"] + last["height"] <= 2 * PHONE["height"]
    rows = page.locator(".grid tbody tr:visible")
    expect(rows.nth(rows.count() // 2).locator("[aria-current]")).to_be_visible()

    page.click("#every-slot summary")
    check_page(page, "quarters-unfolded")
    page.click("#every-slot button[value$='T15:45']")
    expect(page.locator(".panel")).to_contain_text("15:45")
