"""What was saved gives the very forecast that learning afresh would, whatever has changed."""

import datetime as dt

import numpy as np
import pytest
from sqlalchemy import delete

from app.forecasting.corridors.service import corridor_named
from app.measuring.detectors import store, window
from app.measuring.detectors.recent import Batch, add_batch
from app.measuring.detectors.schemas import CorridorOptions
from app.measuring.history.schemas import HistoryOptions
from app.measuring.history.service import drafts_from_set
from app.measuring.history.tables import LearntRow
from app.measuring.live.schemas import FollowingRequest
from app.measuring.live.service import follow
from app.measuring.live.studying import study
from models.history import road as road_history
from tests.support.changing_roads import (
    CORRIDOR,
    KM,
    PEAK_SLOT,
    TOKYO,
    date_of,
    gone_bad,
    in_turn,
    peak_min,
    spell,
)
from tests.support.databases import on_one_database

ROAD = "/api/v1/corridors/road"
DAYS = 33


def add(site, readings):
    store.add_readings(site.context, "road", "Asia/Tokyo", readings)


def go_to(site, day):
    site.clock.now = TOKYO.moment(TOKYO.day(date_of(day)).midnight_min + 300).astimezone(dt.UTC)


def studied(site, day):
    go_to(site, day)
    dates = [date_of(day + ahead) for ahead in (0, 3, 9)]
    return study(
        site.context, corridor_named(site.context, "road"), "road", dates, date_of(day - 2)
    )


def started(site, readings):
    site.operator.put(ROAD, json=CORRIDOR).raise_for_status()
    add(site, readings)
    return site


@pytest.fixture
def measured(monkeypatch):
    """The dates whose readings have been gone through."""
    dates, real = [], road_history.measure_day

    def measure_day(days, *rest):
        dates.append(days[-1].date)
        return real(days, *rest)

    monkeypatch.setattr(road_history, "measure_day", measure_day)
    return dates


def late_batch(site):
    late = spell(DAYS - 0.5, DAYS - 0.25, queue_kmh=15)
    starts_s, km = (each.ravel() for each in np.meshgrid(60 * late.starts_min, late.km))
    add_batch(site.context, "road", Batch(starts_s, km, km * np.nan, late.speed_kmh.T.ravel(), 600))


def day_off(day):
    entry = {"first": str(date_of(day)), "last": str(date_of(day)), "name": "Fair"}
    calendar = [entry | {"kind": "days_off"}]
    return lambda site: site.operator.put(ROAD, json=CORRIDOR | {"calendar": calendar})


def shorter(site):
    stops = [CORRIDOR["interchanges"][0] | {"km": 4}, CORRIDOR["interchanges"][1]]
    site.operator.put(ROAD, json=CORRIDOR | {"interchanges": stops}).raise_for_status()


CHANGES = {
    "nothing": (lambda site: None, DAYS),
    "a late batch": (late_batch, DAYS - 1),
    "an import": (lambda site: add(site, spell(29, 31, queue_kmh=15)), 29),
    "an earlier day": (lambda site: add(site, spell(0, 1)), 0),
    "a past day off": (day_off(23), 21),
    "a coming day off": (day_off(DAYS + 9), DAYS),
    "the corridor": (shorter, 1),
}


@pytest.mark.parametrize("name", CHANGES)
def test_only_the_days_from_a_change_on_are_learnt_again(sqlite_site, measured, name):
    site, (change, first) = started(sqlite_site, spell(1, DAYS)), CHANGES[name]
    studied(site, DAYS)
    change(site)
    add(site, spell(DAYS, DAYS + 1, KM + 0.05, queue_kmh=30))
    measured.clear()
    found = studied(site, DAYS + 1)
    assert measured == [date_of(day) for day in range(first, DAYS + 1)]

    with site.context.database.write() as session:
        session.execute(delete(LearntRow))
    afresh = studied(site, DAYS + 1)
    assert len(found.drafts) == 3
    assert (found.drafts, found.coefficients) == (afresh.drafts, afresh.coefficients)


@on_one_database
def test_a_day_and_a_further_date_need_only_the_latest_readings(site, monkeypatch):
    studied(started(site, spell(0, 80)), 80)
    add(site, spell(80, 81))
    firsts_min, real = [], store.spans.block

    def block(*arguments):
        firsts_min.extend((found := real(*arguments)).starts_min[:1])
        return found

    monkeypatch.setattr(store.spans, "block", block)
    assert len(studied(site, 81).drafts) == 3
    assert min(firsts_min) > TOKYO.day(date_of(80 - 2 * 28)).midnight_min

    firsts_min.clear()
    road, dates = corridor_named(site.context, "road"), [date_of(40), date_of(200)]
    assert (
        list(drafts_from_set(site.context, road, "road", dates, HistoryOptions()).drafts) == dates
    )
    assert firsts_min == []


def concerns(site):
    site.app.state.jobs.run_due()
    return {each["kind"]: each["summary"] for each in site.operator.get("/api/v1/concerns").json()}


def test_the_overview_tells_of_a_station_gone_bad_and_of_a_stretch_without_any(sqlite_site):
    site = started(sqlite_site, spell(0, 10))
    go_to(site, 10)
    follow(site.context, "road", FollowingRequest(set="road", days_ahead=3))
    assert concerns(site) == {}

    add(site, gone_bad(spell(10, 11), 4))
    go_to(site, 11)
    assert concerns(site)["faulty_station"].endswith("since 2027-05-19 are left out: 4 km.")
    assert (
        "Since 2027-05-20: On a clear road" in site.console().get("/operator/detectors/road").text
    )

    add(site, spell(11, 16, KM[:7]))
    go_to(site, 16)
    found = concerns(site)
    assert "covered only 0.0 km to 12.0 km" in found.pop("unmeasured_stretch")
    slots = site.anyone.get(f"{ROAD}/forecasts/{date_of(16)}").json()["slots"]
    assert (found, slots[PEAK_SLOT]["trip_min"]) == ({}, pytest.approx(peak_min(40), rel=0.03))

    add(site, spell(16, 17))
    go_to(site, 17)
    assert concerns(site) == {}


def test_a_trip_that_a_faulty_end_shortens_is_stated(sqlite_site):
    site = started(sqlite_site, gone_bad(spell(0, 4), 0))
    for path in ("calibration?direction=increasing", "hindcast?from=2027-05-12"):
        assert "2.0 km shorter" in site.operator.get(f"/api/v1/detectors/road/{path}").text


def test_a_large_set_is_checked_and_calibrated_on_its_latest_weeks(sqlite_site, monkeypatch):
    monkeypatch.setattr(window, "_MOST_CELLS", 40 * 144 * len(KM))
    survey = store.load_survey(started(sqlite_site, spell(0, 80)).context, "road")
    dates = survey.calendar.dates_of(survey.readings)
    assert (12 <= len(dates) <= 41, dates[-1]) == (True, date_of(79))
    reply = survey.calibration_reply(CorridorOptions(name="Road", direction="increasing"))
    for said in (survey.check_reply(0).notes, reply.warnings):
        assert f"from {dates[0]} on" in said[0]


@pytest.mark.parametrize(
    ("km", "said"),
    [
        (KM[(KM < 9) | (KM > 17)], "between 8.0 km and 18.0 km"),
        (KM[:1], "after 2027-05-14 give no travel time"),
        (KM[KM != 12], None),
        (KM + 1, None),
    ],
)
def test_the_overview_says_when_too_few_stations_are_left(sqlite_site, km, said):
    site = started(sqlite_site, in_turn(spell(0, 5), spell(5, 8, km)))
    go_to(site, 8)
    follow(site.context, "road", FollowingRequest(set="road", days_ahead=3))
    assert [said in each for each in concerns(site).values()] == [True] * bool(said)
