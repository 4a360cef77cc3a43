import datetime as dt

import pytest

from app.forecasting.corridors.calendar import holiday_name
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.timetable import timetable
from tests.support.corridors import plain_road, queue, tomei
from tests.support.site import column, fields_at_fault

PLAIN = "/api/v1/corridors/plain"
LONG_DAY, SHORT_DAY = "2027-11-07", "2028-03-12"
AFTERNOON_QUEUE = queue(("12:00", 0), ("15:00", 30), ("19:00", 0))


@pytest.fixture
def new_york(site):
    site.operator.put(PLAIN, json=plain_road())
    for date in (LONG_DAY, SHORT_DAY, "2027-12-05"):
        site.operator.put(f"{PLAIN}/baselines/{date}", json=AFTERNOON_QUEUE)
    return site


def respond(site, planned):
    body = {"respondent": "r", "entry": "west", "exit": "east", "planned": planned}
    return site.operator.post(f"{PLAIN}/responses", json=body)


@pytest.mark.parametrize(
    ("zone", "date", "minutes", "slots", "hours", "first"),
    [
        ("Asia/Tokyo", "2027-08-07", 15, 96, 24, "00:00"),
        ("Asia/Kathmandu", "2027-08-07", 60, 24, 24, "00:00"),
        ("Europe/London", "2027-03-28", 30, 46, 23, "00:00"),
        ("Europe/London", "2027-10-31", 60, 25, 25, "00:00"),
        ("America/Havana", "2027-03-14", 60, 23, 23, "01:00"),
        ("Australia/Lord_Howe", "2027-10-03", 30, 47, 23.5, "00:00"),
    ],
)
def test_a_day_has_the_slots_it_really_has(zone, date, minutes, slots, hours, first):
    day = timetable(zone, minutes, dt.date.fromisoformat(date))
    assert len({slot.key for slot in day.slots}) == slots
    assert (day.model.day_min, day.slots[0].key) == (60 * hours, first)


def test_a_queue_keeps_its_clock_time_when_the_clocks_change(new_york):
    usual, long, short = (
        new_york.forecast(date, "west", PLAIN) for date in ("2027-12-05", LONG_DAY, SHORT_DAY)
    )
    assert column(long)[-20:] == column(short)[-20:] == column(usual)[-20:]
    assert column(long, "start")[1:3] == ["2027-11-07T01:00:00-04:00", "2027-11-07T01:00:00-05:00"]


def test_a_baseline_needs_one_value_for_each_real_slot(new_york):
    reply = new_york.operator.put(f"{PLAIN}/baselines/{SHORT_DAY}", json={"demand_vph": [9] * 24})
    assert "23 slots" in reply.json()["detail"]


@pytest.mark.parametrize(
    ("planned", "cause"), [(f"{LONG_DAY}T01:00", "twice"), (f"{SHORT_DAY}T02:00", "does not exist")]
)
def test_a_local_time_that_names_no_single_slot_is_refused(new_york, planned, cause):
    reply = respond(new_york, planned)
    assert fields_at_fault(reply) == ["planned"]
    assert cause in reply.json()["detail"]


def test_the_repeated_hour_can_be_named_by_offset_or_in_the_form(new_york):
    respond(new_york, f"{LONG_DAY}T06:00:00Z")
    new_york.driver().plan(
        route="plain", date=LONG_DAY, slot="01:00-again", entry="west", exit="east"
    )
    assert [row.planned_slot for row in new_york.responses()] == [2, 2]


@pytest.mark.parametrize(
    ("corridor", "date", "language", "name"),
    [
        (tomei(), "2027-08-11", "ja", "山の日"),
        (tomei(), "2027-08-11", "en", "Mountain Day"),
        (plain_road(), "2027-07-04", "ja", "Independence Day"),
        (plain_road(holiday_region="US-UT"), "2027-07-24", "en", "Pioneer Day"),
        (plain_road(timezone="UTC"), "2027-12-25", "en", None),
    ],
)
def test_holidays_follow_the_corridors_country(corridor, date, language, name):
    assert holiday_name(CorridorSpec(**corridor), dt.date.fromisoformat(date), language) == name
