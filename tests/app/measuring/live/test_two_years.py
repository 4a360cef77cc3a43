"""A made-up road in Amsterdam's time zone, left alone for two years under a controlled clock."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.support.corridors import dip, plain_road
from tests.support.site import column

SET, ROAD = "/api/v1/detectors/ring", "/api/v1/corridors/ring"
ZONE = ZoneInfo("Europe/Amsterdam")
STEP, MONTH = dt.timedelta(minutes=30), dt.timedelta(weeks=4)
START = dt.datetime(2025, 1, 7, 6, tzinfo=ZONE)
STATIONS_KM, QUEUED_KM, BAD_KM = np.arange(0.0, 21, 2), (10, 12), 4
FREE_KMH, FREE_MIN = 100, 12
MOVED, GONE_BAD, WRONG_IMPORT = (START + dt.timedelta(weeks=each) for each in (24, 54, 80))


def rush_min(moment):
    """The queue doubles when the stations move, so a forecast that froze then would show."""
    return 10 if moment < MOVED else 20


def speeds_kmh(rng, moment, more_min=0):
    local, speeds = moment.astimezone(ZONE), np.full(len(STATIONS_KM), float(FREE_KMH))
    if local.weekday() < 5 and 16 <= local.hour < 19:
        delay_min = rush_min(moment) + more_min
        speeds[np.isin(STATIONS_KM, QUEUED_KM)] = 60 * 4 / (60 * 4 / FREE_KMH + delay_min)
    if moment >= GONE_BAD:
        speeds[STATIONS_KM == BAD_KM] *= rng.normal(0.2, 0.02)
    return (speeds * rng.normal(1, 0.02, len(speeds))).round(1)


def rows(rng, since, until, more_min=0):
    """In local time with no offset, as the feed's old controller writes it."""
    since = since.astimezone(dt.UTC)
    lines = ["time,km,speed_kmh"]
    for moment in (since + STEP * number for number in range((until - since) // STEP)):
        posts_km = STATIONS_KM + 0.05 * (moment >= MOVED)
        time = f"{moment.astimezone(ZONE):%Y-%m-%d %H:%M}"
        speeds = speeds_kmh(rng, moment, more_min)
        lines += [f"{time},{km:g},{kmh}" for km, kmh in zip(posts_km, speeds, strict=True)]
    return {"file": ("readings.csv", "\n".join(lines))}


def the_road():
    return plain_road(
        id=None,
        timezone=ZONE.key,
        bottlenecks=[dip(km=13, capacity_vph=3600)],
        sections=[{"from_km": 0, "to_km": 20, "free_speed_kmh": 100, "queue_density_vpkm": 200}],
        interchanges=[{"id": id, "name": {"en": id}, "km": km} for id, km in (("a", 0), ("b", 20))],
    )


def test_the_forecast_stays_near_the_truth_or_the_overview_says_why(open_site, tmp_path):
    site, rng = (
        open_site(f"sqlite:///{tmp_path / 'test.db'}", example=False),
        np.random.default_rng(0),
    )
    call, site.clock.now = site.operator, START
    imports = f"{SET}/imports?timezone={ZONE.key}"
    stored = call.post(imports, files=rows(rng, START - MONTH, START)).raise_for_status()
    call.put(ROAD, json=the_road()).raise_for_status()
    call.put(f"{ROAD}/following", json={"set": "ring", "days_ahead": 3}).raise_for_status()
    acknowledged = stored.json()["rows"]

    def coming_weekdays():
        """The delay at night and in the rush, on the one of them that is forecast to be worst."""
        site.app.state.jobs.run_due()
        dates = [each["date"] for each in site.anyone.get(f"{ROAD}/forecasts").json()]
        minutes = [
            column(site.anyone.get(f"{ROAD}/forecasts/{d}").json(), "trip_min") for d in dates
        ]
        assert len(dates) == 3
        return np.max(minutes, axis=0)[[2, 17]] - FREE_MIN

    for _ in range(26):
        since = site.clock.now
        now = site.clock.now = since + MONTH
        batch = call.post(f"{SET}/readings", files=rows(rng, since, now)).raise_for_status().json()
        acknowledged += batch["taken"]
        assert batch["passed_over"] == 0

        if now == WRONG_IMPORT:
            wrong = rows(rng, now - 2 * MONTH, now, more_min=25)
            call.post(imports, files=wrong).raise_for_status()
            assert coming_weekdays()[1] > rush_min(now) + 15
            latest = call.get(f"{SET}/imports").json()[0]["id"]
            call.post(f"{SET}/imports/{latest}/undo").raise_for_status()

        night_min, peak_min = coming_weekdays()
        concerns = {each["kind"] for each in call.get("/api/v1/concerns").json()}
        assert abs(night_min) < 1, now
        assert ("faulty_station" in concerns) == bool(concerns) == (now > GONE_BAD), now
        if now != MOVED:
            assert peak_min == pytest.approx(rush_min(now), rel=0.15), now

    # Both hours of each autumn night are there, and no reading was lost on the way.
    steps = (site.clock.now.astimezone(dt.UTC) - (START - MONTH)) // STEP
    assert call.get(SET).json()["readings"] == acknowledged == steps * len(STATIONS_KM)
    scores = call.get(f"{ROAD}/scores").json()["in_advance"]
    assert scores["dates"] >= 2 * 26
    assert scores["revised"]["mean_error_min"] < 1
