"""On the plain road, a kilometre takes a minute: west 0, middle 30, the bottleneck 60, east 70."""

import datetime as dt
import re

import pytest

from tests.support.corridors import PLAIN, plain_road, queue, two_heads
from tests.support.live import TODAY, follow_plain_road, push
from tests.support.site import SATURDAY, SUNDAY

CLEAR = queue(("0:00", 0), ("24:00", 0))


@pytest.fixture
def site(sqlite_site):
    publish(sqlite_site, plain_road)
    return sqlite_site


def publish(site, road):
    site.operator.put(PLAIN, json=road(timezone="Asia/Tokyo")).raise_for_status()
    for date in (SATURDAY, SUNDAY):
        site.operator.put(f"{PLAIN}/baselines/{date}", json=CLEAR).raise_for_status()


def close(site, start, end, date=SATURDAY, **changes):
    drop = {"date": date, "start": start, "end": end, "capacity_vph": 0} | changes
    site.operator.post(f"{PLAIN}/capacity-drops", json=drop).raise_for_status()


def set_clock(site, time, date=SATURDAY):
    site.clock.now = dt.datetime.fromisoformat(f"{date}T{time}+09:00").astimezone(dt.UTC)


def notices(page):
    return " ".join(re.findall(r"([^>\n]+) The forecast allows for it", page.text))


def public(site, date=SATURDAY, **ends):
    return notices(site.anyone.get(f"/routes/plain/forecasts/{date}", params=ends))


def warnings(site, date=SATURDAY, **ends):
    return " ".join(site.anyone.get(f"{PLAIN}/forecasts/{date}", params=ends).json()["warnings"])


def planned(site, slot, date=SATURDAY):
    driver = site.driver()
    driver.plan(route="plain", date=date, slot=slot, entry="west", exit="east")
    return driver


def calendar(driver):
    return driver.client.get(f"{driver.path}/calendar.ics").text.replace("\r\n ", "")


def test_every_page_and_the_api_follow_a_closure_from_before_it_until_its_queue_is_gone(site):
    close(site, "14:00", "17:00")
    driver = planned(site, "18:00")
    for time, said in [
        ("13:59", "The road will be closed near The dip: Sat 7 Aug 14:00–17:00."),
        ("14:00", "The road is closed near The dip: Sat 7 Aug 14:00–17:00."),
        ("17:00", "The road has reopened near The dip, but its queue has yet to clear."),
        ("20:05", ""),
    ]:
        set_clock(site, time)
        pages = driver.client.get(driver.path), driver.client.get(f"{driver.path}/compare")
        assert {public(site), *map(notices, (*pages, site.anyone.get(driver.path)))} == {said}
        assert warnings(site).partition("vehicles/h. ")[2] == said
        assert ("Closure near The dip: Sat 7 Aug 14:00–17:00." in calendar(driver)) == bool(said)


def test_a_queue_that_will_be_gone_is_not_told_to_a_later_driver(site):
    close(site, "14:00", "17:00")
    set_clock(site, "17:10")
    driver = planned(site, "21:00")
    assert not notices(driver.client.get(driver.path))


def test_a_restriction_that_left_no_queue_is_over_at_once(site):
    close(site, "14:00", "17:02", capacity_vph=2000)
    set_clock(site, "17:01")
    assert public(site).startswith("Fewer vehicles can pass")
    set_clock(site, "17:02")
    assert not public(site)


def test_a_road_has_not_reopened_while_another_closure_holds(site):
    close(site, "14:00", "15:00")
    close(site, "15:00", "16:00")
    set_clock(site, "15:30")
    assert public(site) == "The road is closed near The dip: Sat 7 Aug 15:00–16:00."


def test_a_queue_that_the_readings_do_not_find_is_not_said_to_remain(sqlite_site):
    follow_plain_road(sqlite_site)
    close(sqlite_site, "06:00", "08:50", TODAY)
    assert "reopened" in public(sqlite_site, TODAY)
    push(sqlite_site)
    assert not public(sqlite_site, TODAY)


def test_a_place_behind_the_entry_is_not_told(sqlite_site):
    publish(sqlite_site, two_heads)
    close(sqlite_site, "14:00", "17:00", bottleneck="bend")
    assert "near The bend" in public(sqlite_site, entry="west")
    assert not public(sqlite_site, entry="middle")
    assert "incident" not in warnings(sqlite_site, entry="middle")


def test_a_place_past_the_exit_is_told_only_if_its_queue_reaches_the_trip(site):
    close(site, "08:00", "08:20")
    assert public(site, exit="middle") == warnings(site, exit="middle") == ""
    close(site, "12:00", "17:00")
    told = public(site, exit="middle")
    assert "12:00–17:00. That is past your exit" in told
    assert "08:00" not in told


def test_a_closure_just_after_midnight_is_told_only_to_those_who_would_meet_it(site):
    close(site, "00:30", "01:00", SUNDAY)
    morning, night = planned(site, "10:00"), planned(site, "23:00")
    assert not notices(morning.client.get(f"{morning.path}/compare"))
    assert "Sun 8 Aug 00:30–01:00" in notices(night.client.get(night.path))
    assert public(site) == public(site, SUNDAY) != ""
    assert not public(site, exit="middle")


def test_a_closure_that_no_trip_of_the_date_reaches_is_not_told(site):
    close(site, "02:00", "04:00", SUNDAY)
    assert public(site) == warnings(site) == ""


def test_a_queue_left_from_before_midnight_is_told_on_the_next_date(site):
    close(site, "08:00", "09:00")
    close(site, "20:00", "23:30", reason="Crash")
    set_clock(site, "00:10", SUNDAY)
    page = site.anyone.get(f"/routes/plain/forecasts/{SUNDAY}")
    assert notices(page) == "The road has reopened near The dip, but its queue has yet to clear."
    assert "Crash" in page.text
    assert not public(site, SATURDAY)


def test_a_plan_is_told_of_the_date_that_it_has_moved_to(site):
    close(site, "14:00", "17:00")
    driver = planned(site, "15:00")
    assert not notices(driver.choose("15:00", SUNDAY))
    assert not notices(driver.client.get(f"{driver.path}/compare"))
    assert "Closure" not in calendar(driver)
    looking_back = driver.client.get(f"{driver.path}/compare", params={"date": SATURDAY})
    assert "Sat 7 Aug 14:00–17:00" in notices(looking_back)


def test_on_a_long_road_a_closure_many_hours_after_midnight_reaches_the_evening(sqlite_site):
    slow = {"from_km": 0, "to_km": 60, "free_speed_kmh": 15, "queue_density_vpkm": 400}
    publish(sqlite_site, lambda **changes: plain_road(sections=[slow], **changes))
    close(sqlite_site, "03:10", "05:00", SUNDAY)
    assert "Sun 8 Aug 03:10–05:00" in public(sqlite_site)
