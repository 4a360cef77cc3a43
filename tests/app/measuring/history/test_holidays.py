"""The record of 7 to 26 July 2025 has Marine Day, and no other holiday. Today is 4 August 2027."""

import datetime as dt
import re

import pytest

from tests.support.roads import Truth, as_csv, rows_of

SET, ROAD = "/api/v1/detectors/sim", "/api/v1/corridors/road"
MOUNTAIN_DAY, MARINE_DAY = "2027-08-11", "2028-07-17"
WARNING = "was never measured, and may be much worse than shown."


@pytest.fixture
def road(sqlite_site):
    rows = rows_of(Truth(days=20, interval_min=15), start=dt.datetime.fromisoformat("2025-07-07"))
    files = {"file": ("road.csv", as_csv(rows))}
    sqlite_site.operator.post(f"{SET}/imports?timezone=Asia/Tokyo", files=files).raise_for_status()
    sqlite_site.operator.put(f"{SET}/corridors/road").raise_for_status()
    return sqlite_site


def publish(site, date, **options):
    reply = site.operator.put(f"{SET}/corridors/road/baselines/{date}", params=options).json()
    return reply["forecast"]["basis"], " ".join(reply["notes"])


def test_a_holiday_that_the_record_lacks_is_marked_wherever_its_date_is_shown(road):
    basis, notes = publish(road, MOUNTAIN_DAY)
    publish(road, "2027-08-12")
    assert basis["holiday_unmeasured"]
    assert WARNING in basis["summary"]
    assert "The data do not hold this day of the holiday" in notes
    listed = road.anyone.get(f"{ROAD}/forecasts").json()
    assert [each["holiday_unmeasured"] for each in listed] == [True, False]

    calendar = road.anyone.get("/routes/road").text
    marked = re.findall(r'unsure" href="/routes/road/forecasts/([\d-]+).*?Unsure', calendar)
    assert marked == [MOUNTAIN_DAY]
    assert WARNING in road.anyone.get(f"/routes/road/forecasts/{MOUNTAIN_DAY}").text
    next_day = road.anyone.get("/routes/road/forecasts/2027-08-12").text
    assert WARNING not in next_day
    assert next_day.count('<td class="unsure">') == 24

    form = {"corridor": "road", "date": MOUNTAIN_DAY, "action": "preview"}
    assert WARNING in road.console().post("/operator/detectors/sim/forecast", data=form).text


def test_the_past_occurrence_is_named_if_it_was_used(road):
    basis, notes = publish(road, MARINE_DAY)
    named = "this day of the holiday as measured on 2025-07-21."
    assert (basis["same_holiday_dates"], basis["holiday_unmeasured"]) == (["2025-07-21"], False)
    assert named in basis["summary"]
    assert named in notes
    assert named in road.anyone.get(f"/routes/road/forecasts/{MARINE_DAY}").text
    basis, notes = publish(road, MARINE_DAY, days="2025-07-13")
    assert basis["same_holiday_dates"] == []
    assert "2025-07-21" not in basis["summary"] + notes


def test_the_eve_of_a_holiday_and_a_day_of_a_period_are_called_that(road):
    obon = {"first": "2027-08-13", "last": "2027-08-16", "name": "Obon", "kind": "period"}
    corridor = road.operator.get(ROAD).json() | {"calendar": [obon]}
    road.operator.put(ROAD, json=corridor).raise_for_status()
    assert f"the day before this holiday {WARNING}" in publish(road, "2027-08-10")[0]["summary"]
    assert f"of the travel season {WARNING}" in publish(road, "2027-08-16")[0]["summary"]
    assert not publish(road, "2027-08-17")[0]["holiday_unmeasured"]


def test_the_monday_after_a_long_weekend_is_no_holiday(road):
    monday = "2028-02-14"
    basis, notes = publish(road, monday)
    assert (basis["same_holiday_days"], basis["holiday_unmeasured"]) == (None, False)
    assert "holiday" not in basis["summary"]
    assert "this holiday" not in notes

    # As earlier releases stored it.
    stored = road.operator.get(f"{ROAD}/baselines/{monday}").json()
    stored["history"]["same_holiday_days"] = 0
    assert road.operator.put(f"{ROAD}/baselines/{monday}", json=stored).json()["basis"] == basis
