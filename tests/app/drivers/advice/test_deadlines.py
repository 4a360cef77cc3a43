"""On the plain road, a clear trip takes 70 min and reaches the bottleneck in an hour."""

import datetime as dt
import re

import pytest
from icalendar import Calendar

from tests.support.corridors import PLAIN, fig_3_measured, plain_road, queue
from tests.support.site import SATURDAY, SUNDAY, TOMEI, inputs_of

CLEAR = queue(("0:00", 0), ("24:00", 0))
ENDS = {"entry": "west", "exit": "east"}


@pytest.fixture
def site(sqlite_site):
    sqlite_site.operator.put(PLAIN, json=plain_road(timezone="Asia/Tokyo")).raise_for_status()
    for date in (SATURDAY, SUNDAY):
        sqlite_site.operator.put(f"{PLAIN}/baselines/{date}", json=CLEAR).raise_for_status()
    return sqlite_site


def close(site, start="14:00", end="17:00"):
    drop = {"date": SATURDAY, "start": start, "end": end, "capacity_vph": 0}
    site.operator.post(f"{PLAIN}/capacity-drops", json=drop).raise_for_status()


def advice(site, planned, arrive_by=None, corridor=PLAIN, ends=ENDS):
    query = {"planned": planned, **ends} | ({"arrive_by": arrive_by} if arrive_by else {})
    return site.anyone.get(f"{corridor}/advice", params=query).raise_for_status().json()


def set_clock(site, moment):
    site.clock.now = dt.datetime.fromisoformat(f"{moment}+09:00").astimezone(dt.UTC)


def test_a_slot_that_a_closure_cuts_meets_no_deadline_before_it_reopens(site):
    close(site, start="14:40")
    reply = advice(site, f"{SATURDAY}T13:00", f"{SATURDAY}T16:30")
    assert (reply["in_time"], reply["leave_by"]) == (False, f"{SATURDAY}T13:40:00+09:00")
    assert reply["sentence"] == "To arrive by 16:30, leave by 13:40."
    assert reply["latest"] == f"{SATURDAY}T12:00:00+09:00"


def test_headline_advice_and_calendar_all_tell_where_a_closure_cuts_the_slot(site):
    close(site, start="14:40")
    driver = site.driver()
    page = driver.plan(route="plain", slot="13:00", **ENDS).text
    calendar = Calendar.from_ical(driver.client.get(f"{driver.path}/calendar.ics").content)
    (event,) = calendar.walk("VEVENT")
    for text in (page, event["description"]):
        assert "Arrive around 14:10–17:20" in text
        assert "Leave by 13:40 to be ahead of the closure and arrive by 14:50." in text
    assert "no queue is expected" not in page
    assert event.end - event.start == dt.timedelta(minutes=70)


def test_nobody_is_sent_to_a_slot_that_is_quick_only_until_a_closure(site):
    close(site, start="14:40")
    offers = advice(site, f"{SATURDAY}T14:00")["alternatives"]
    assert f"{SATURDAY}T12:00:00+09:00" in (starts := [each["start"] for each in offers])
    assert f"{SATURDAY}T13:00:00+09:00" not in starts


@pytest.mark.parametrize("top", [1, 1.3])
@pytest.mark.parametrize("slot", ["09:00", "15:00", "17:00", "20:00"])
def test_the_headline_ends_at_the_earliest_deadline_that_the_slot_meets(site, slot, top):
    baseline = fig_3_measured(high=top)
    site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json=baseline).raise_for_status()
    last = re.search(r"Arrive around \S+–(\d\d:\d\d)", site.driver().plan(slot=slot).text)[1]
    last = dt.datetime.fromisoformat(f"{SATURDAY}T{last}")
    verdicts = [
        advice(
            site,
            f"{SATURDAY}T{slot}",
            each.isoformat(),
            TOMEI,
            {"entry": "gotemba", "exit": "tokyo"},
        )["in_time"]
        for each in (last - dt.timedelta(minutes=1), last)
    ]
    assert verdicts == [False, True]


def test_what_is_left_of_the_running_slot_can_meet_a_deadline(site):
    set_clock(site, f"{SATURDAY}T21:32:20")
    driver = site.driver()
    driver.plan(route="plain", slot="21:00", **ENDS)
    page = driver.client.get(f"{driver.path}/compare", params={"arrive_by": "23:00"}).text
    assert "To arrive by 23:00, leave by 21:50." in page
    assert "Arrive around 22:42–23:10" in page
    assert advice(site, f"{SATURDAY}T22:00", f"{SATURDAY}T22:42")["leave_by"][11:16] == "21:32"
    late = advice(site, f"{SATURDAY}T21:00", f"{SATURDAY}T22:41")
    assert late["leave_by"] is None
    assert late["sentence"].endswith("If you leave now, expect to arrive by 22:42.")


def test_the_evening_before_is_searched_and_can_be_chosen(site):
    reply = advice(site, f"{SUNDAY}T06:00", f"{SUNDAY}T00:30")
    assert reply["sentence"] == "To arrive by 00:30, leave by 23:20 the day before."
    assert reply["leave_by"] == f"{SATURDAY}T23:20:00+09:00"
    (offer,) = reply["alternatives"]
    assert offer["start"] == reply["latest"] == f"{SATURDAY}T22:00:00+09:00"
    assert (offer["shift_min"], offer["arrives_by"]) == (-480, f"{SUNDAY}T00:10:00+09:00")

    driver = site.driver()
    driver.plan(route="plain", date=SUNDAY, slot="06:00", **ENDS)
    page = driver.client.get(f"{driver.path}/compare", params={"arrive_by": "00:30"})
    (cell,) = re.findall(r'class="secondary" name="cell" value="([^"]+)"', page.text)
    form = {"date": SUNDAY, "cell": cell, "shown": inputs_of(page)["shown"]}
    assert "Sat 7 Aug 22:00–23:00" in driver.client.post(f"{driver.path}/compare", data=form).text


def test_the_evening_before_goes_by_its_own_forecast_and_by_the_clock(site):
    close(site, start="22:00", end="26:00")
    assert (
        advice(site, f"{SUNDAY}T06:00", f"{SUNDAY}T02:00")["leave_by"][:16] == f"{SATURDAY}T21:00"
    )
    set_clock(site, f"{SATURDAY}T21:30")
    assert "too late" in advice(site, f"{SUNDAY}T06:00", f"{SUNDAY}T02:00")["sentence"]


def test_an_evening_without_a_forecast_is_named(site):
    reply = advice(site, f"{SATURDAY}T06:00", f"{SATURDAY}T00:30")
    assert reply["sentence"].endswith("there is no forecast for Fri 6 Aug.")
    assert (reply["leave_by"], reply["alternatives"]) == (None, [])


def test_a_time_that_was_never_measured_is_said_to_assume_a_clear_road(site):
    history = {"days": [], "unmeasured": [True] * 6 + [False] * 18}
    baseline = CLEAR | {"history": history}
    site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json=baseline).raise_for_status()
    reply = advice(site, f"{SATURDAY}T09:00", f"{SATURDAY}T05:00")
    assert "leave by 03:50. That time of day was never measured" in reply["sentence"]


def test_the_time_to_leave_allows_for_a_change_of_the_clocks(site):
    road, date = "/api/v1/corridors/york", "2028-03-12"
    site.operator.put(road, json=plain_road(id="york")).raise_for_status()
    site.operator.put(f"{road}/baselines/{date}", json=CLEAR).raise_for_status()
    reply = advice(site, f"{date}T06:00", f"{date}T03:30", road)
    assert reply["leave_by"] == f"{date}T01:20:00-05:00"


def test_a_deadline_that_the_whole_date_meets_names_no_time(site):
    reply = advice(site, f"{SATURDAY}T06:00", f"{SUNDAY}T05:00")
    assert (
        "You can leave until midnight and still arrive by 05:00 the next day." in reply["sentence"]
    )
