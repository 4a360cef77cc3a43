"""The plain road with announced queues and a feed, but no history. A kilometre takes a minute."""

import datetime as dt

from app.forecasting.forecasts.schemas import ForecastReply
from tests.support.corridors import PLAIN, plain_road, queue
from tests.support.site import checked_against

SET = "/api/v1/detectors/feed"
TODAY = "2027-08-04"
STATIONS_KM = range(0, 71, 5)


def follow_plain_road(site):
    """It is 09:00 in Tokyo."""
    call = site.operator.put
    call(PLAIN, json=plain_road(timezone="Asia/Tokyo", slot_minutes=30)).raise_for_status()
    clear = queue(("0:00", 0), ("24:00", 0))
    call(f"{PLAIN}/baselines/{TODAY}", json=clear).raise_for_status()
    call(SET, json={"timezone": "Asia/Tokyo", "interval_min": 5}).raise_for_status()
    call(f"{PLAIN}/following", json={"set": "feed", "days_ahead": 0}).raise_for_status()


def push(site, speeds_kmh=None, minutes=30):
    """The readings of so many minutes up to now: about 60 km/h, but at the posts given."""
    readings = [
        {
            "time": (site.clock.now - dt.timedelta(minutes=ago)).isoformat(),
            "km": km,
            "speed_kmh": (speeds_kmh or {}).get(km, 60) * (1 + (ago + km) % 3 / 1000),
        }
        for ago in range(5, minutes + 1, 5)
        for km in STATIONS_KM
    ]
    return site.operator.post(f"{SET}/readings", json={"readings": readings}).raise_for_status()


def today(site, **ends):
    reply = site.anyone.get(f"{PLAIN}/forecasts/{TODAY}", params=ends)
    return checked_against(ForecastReply, reply)
