"""What is published from history follows what it rests on. The readings are made up."""

import datetime as dt

import pytest

from app.measuring.detectors.sample import sample_file
from app.measuring.detectors.store import add_readings
from tests.support.corridors import dip, plain_road
from tests.support.databases import on_one_database
from tests.support.histories import MONDAY, readings_of
from tests.support.site import TOMEI, column, fields_at_fault, inputs_of

SET, ROAD, PAGE = "/api/v1/detectors/sim", "/api/v1/corridors/road", "/operator/corridors/road"
WEEKS = 3
TODAY = MONDAY + dt.timedelta(weeks=WEEKS)
SOON, LATER = (str(TODAY + dt.timedelta(days)) for days in (1, 9))


def a_road(km=(0, 16)):
    stops = [{"id": id, "name": {"en": id}, "km": at} for id, at in zip("ab", km, strict=True)]
    figures = {"free_speed_kmh": 60, "queue_density_vpkm": 150}
    return plain_road(
        id=None,
        timezone="Asia/Tokyo",
        bottlenecks=[dip(km=10)],
        sections=[{"from_km": km[0], "to_km": km[1], **figures}],
        interchanges=stops,
    )


def measure(site, rush_min, set_id="sim"):
    delays_min = ([rush_min] * 5 + [0] * 2) * WEEKS
    add_readings(site.context, set_id, "Asia/Tokyo", readings_of(delays_min))


def settle(site):
    site.app.state.jobs.run_due()


def rush_min(site, date):
    forecast = site.anyone.get(f"{ROAD}/forecasts/{date}").raise_for_status().json()
    return round(max(column(forecast, "trip_min")) - 16)


def follow(site, days_ahead):
    wanted = {"set": "sim", "days_ahead": days_ahead}
    site.operator.put(f"{ROAD}/following", json=wanted).raise_for_status()


def concerns(site):
    found = site.operator.get("/api/v1/concerns").json()
    return [each["summary"] for each in found if each["kind"] == "out_of_date"]


def day_off(site, date):
    entries = [{"kind": "days_off", "first": date, "last": date, "name": "Works holiday"}]
    site.operator.put(f"{ROAD}/calendar", json={"entries": entries}).raise_for_status()


@pytest.fixture
def site(open_site, database_url):
    """Its first import has a false jam of 20 min on weekdays."""
    site = open_site(database_url, example=False)
    site.clock.now = dt.datetime.fromisoformat(f"{TODAY}T09:00+09:00")
    site.operator.put(ROAD, json=a_road()).raise_for_status()
    measure(site, 20)
    return site


@pytest.mark.parametrize("then", ["shortened", "stopped"])
@on_one_database
def test_a_corrected_import_reaches_every_date_that_following_published(site, then):
    follow(site, 10)
    follow(site, 2) if then == "shortened" else site.operator.delete(f"{ROAD}/following")
    assert rush_min(site, LATER) == 20
    measure(site, 3)
    assert "being brought up to date" in site.console().get("/operator").text
    settle(site)
    assert (rush_min(site, SOON), rush_min(site, LATER), concerns(site)) == (3, 3, [])
    assert "being brought up to date" not in site.console().get("/operator").text


def test_an_operators_own_date_is_flagged_and_renewed_with_one_click(site):
    for date in (SOON, LATER):
        site.operator.put(f"{SET}/corridors/road/baselines/{date}").raise_for_status()
    measure(site, 3)
    settle(site)
    assert rush_min(site, SOON) == 20
    assert concerns(site)[0].endswith(f"(2). {SOON}: History now changes a slot’s time by -17 min.")
    console = site.console()
    assert "Publish again from history" in console.get(f"{PAGE}/dates/{SOON}").text
    for _ in range(2):
        assert console.post(f"{PAGE}/renewals?date={SOON}").url.path == f"{PAGE}/dates/{SOON}"
    assert (rush_min(site, SOON), rush_min(site, LATER)) == (3, 20)
    assert site.operator.post(f"{ROAD}/renewals").json() == [LATER]
    assert (rush_min(site, LATER), concerns(site)) == (3, [])


@on_one_database
def test_a_flag_needs_a_real_difference_and_goes_with_it(site):
    site.operator.put(f"{SET}/corridors/road/baselines/{SOON}").raise_for_status()
    for delay_min, flags in [(20.5, 0), (3, 1), (20, 0)]:
        measure(site, delay_min)
        settle(site)
        assert len(concerns(site)) == flags


@on_one_database
def test_a_stale_tab_renews_nothing_that_was_replaced_meanwhile(site):
    site.operator.put(f"{SET}/corridors/road/baselines/{SOON}").raise_for_status()
    measure(site, 3)
    settle(site)
    site.operator.put(f"{ROAD}/baselines/{SOON}", json={"demand_vph": [0] * 24})
    assert site.operator.post(f"{ROAD}/renewals?date={SOON}").json() == []
    assert rush_min(site, SOON) == 0


@on_one_database
def test_renewing_keeps_the_days_that_were_picked(site):
    saturday = str(MONDAY + dt.timedelta(5))
    path = f"{SET}/corridors/road/baselines/{SOON}"
    site.operator.put(path, params={"days": saturday}).raise_for_status()
    add_readings(site.context, "sim", "Asia/Tokyo", readings_of([20] * 5 + [8]))
    settle(site)
    assert site.operator.post(f"{ROAD}/renewals").json() == [SOON]
    assert rush_min(site, SOON) == 8


@on_one_database
def test_a_new_day_off_loses_its_weekday_rush(site):
    follow(site, 2)
    site.operator.put(f"{SET}/corridors/road/baselines/{LATER}").raise_for_status()
    day_off(site, SOON)
    settle(site)
    assert (rush_min(site, SOON), concerns(site)) == (0, [])
    day_off(site, LATER)
    settle(site)
    assert rush_min(site, SOON) == 20
    assert concerns(site)[0].endswith("The calendar has changed for this date.")


@on_one_database
def test_a_withdrawn_date_stays_so_until_an_operator_publishes_it(site):
    follow(site, 3)
    site.operator.delete(f"{ROAD}/baselines/{SOON}").raise_for_status()
    site.operator.delete(f"{ROAD}/following").raise_for_status()
    follow(site, 4)
    assert site.anyone.get(f"{ROAD}/forecasts/{SOON}").status_code == 404
    site.operator.put(f"{SET}/corridors/road/baselines/{SOON}").raise_for_status()
    assert rush_min(site, SOON) == 20


def test_when_the_set_goes_so_do_its_dates_and_an_operators_own_are_flagged(site):
    follow(site, 2)
    site.operator.put(f"{SET}/corridors/road/baselines/{LATER}").raise_for_status()
    site.operator.delete(SET).raise_for_status()
    assert [each["date"] for each in site.anyone.get(f"{ROAD}/forecasts").json()] == [LATER]
    assert "can no longer be made from history" in concerns(site)[0]
    assert site.operator.post(f"{ROAD}/renewals").status_code == 409


@on_one_database
def test_scores_follow_a_corrected_import(site):
    follow(site, 1)
    site.clock.advance(weeks=1)
    for delay_min in (30, 5):
        readings = readings_of([delay_min] + [0] * 6, first=TODAY)
        add_readings(site.context, "sim", "Asia/Tokyo", readings)
        settle(site)
        scored = site.operator.get(f"{ROAD}/scores/{TODAY}").json()
        assert round(max(column(scored, "actual_min")) - 16) == delay_min


@on_one_database
def test_a_corridor_cannot_follow_the_set_of_the_opposite_direction(site):
    follow(site, 1)
    site.operator.put("/api/v1/corridors/back", json=a_road(km=(16, 0))).raise_for_status()
    refusal = site.operator.put("/api/v1/corridors/back/following", json={"set": "sim"})
    assert fields_at_fault(refusal) == ["set"]
    assert "goes the other way" in refusal.json()["detail"]
    console = site.console()
    assert inputs_of(console.get("/operator/corridors/back/live"))["set"] == ""
    assert inputs_of(console.get(f"{PAGE}/live"))["set"] == "sim"


def test_the_readings_themselves_can_tell_the_direction(sqlite_site):
    files = {"file": ("sample.csv", sample_file())}
    sqlite_site.operator.post(f"{SET}/imports?timezone=Asia/Tokyo", files=files).raise_for_status()
    sqlite_site.operator.put(ROAD, json=a_road(km=(16, 0))).raise_for_status()
    refusal = sqlite_site.operator.put(f"{ROAD}/following", json={"set": "sim"})
    assert "goes the other way" in refusal.json()["detail"]
    assert sqlite_site.operator.put(f"{TOMEI}/following", json={"set": "sim"}).status_code == 422


def test_a_calibration_changes_no_corridor_without_asking(sqlite_site):
    call, console = sqlite_site.operator, sqlite_site.console()
    for name in ("sim", "other"):
        files = {"file": ("sample.csv", sample_file())}
        call.post(f"/api/v1/detectors/{name}/imports?timezone=Asia/Tokyo", files=files)
    call.put(f"{SET}/corridors/road").raise_for_status()
    page, own = "/operator/detectors/sim/calibration", "/api/v1/corridors/own"
    before = call.put(own, json=a_road()).json()
    asked = console.post(page, data={"corridor": "own", "replace": "road"})
    assert ("Tick the box" in asked.text, call.get(own).json()) == (True, before)
    assert inputs_of(console.get(page))["corridor"] == "road"
    assert console.post(page, data={"corridor": "road", "replace": "road"}).history

    other = "/api/v1/detectors/other/corridors/road"
    assert fields_at_fault(call.put(other)) == ["replace"]
    call.put(other, params={"replace": True}).raise_for_status()
    assert inputs_of(console.get(f"{PAGE}/live"))["set"] == "other"
