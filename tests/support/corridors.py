"""Corridors for tests, as the API takes them."""

import copy

from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec
from app.forecasting.forecasts.baselines import FIG_3

TOMEI_MODEL = CorridorSpec(**EXAMPLE_CORRIDOR).model.last


def tomei(**changes):
    return copy.deepcopy(EXAMPLE_CORRIDOR) | changes


def dip(**changes):
    figures = {"km": 60, "capacity_vph": 3000, "background_vph": [1500] * 24}
    return {"id": "bottleneck", "name": {"en": "The dip"}, **figures} | changes


def plain_road(**changes):
    """Synthetic: rising posts, no merge, a kilometre a minute, two minutes' delay a kilometre."""
    return {
        "id": "plain",
        "name": {"en": "Plain road", "ja": "平野道"},
        "timezone": "America/New_York",
        "slot_minutes": 60,
        "bottlenecks": [dip()],
        "sections": [{"from_km": 0, "to_km": 60, "free_speed_kmh": 60, "queue_density_vpkm": 150}],
        "interchanges": [
            {"id": "west", "name": {"en": "West"}, "km": 0},
            {"id": "middle", "name": {"en": "Middle"}, "km": 30},
            {"id": "east", "name": {"en": "East"}, "km": 70},
        ],
    } | changes


def queue(*points):
    return {"queue_km": [{"time": time, "km": km} for time, km in points]}


def fig_3_measured(low=1, high=1):
    """The paper's times as a measured baseline, with these factors as their range."""
    minutes = FIG_3["travel_times"]["minutes"]
    below, above = ([[abs(factor - 1) * each for each in minutes]] for factor in (low, high))
    pieces = {"km": [83.7, 30.51], "minutes": [minutes], "below_min": below, "above_min": above}
    return {"measured": pieces}


def two_heads(**changes):
    """The plain road with a second bottleneck, between west and middle."""
    bend = dip(id="bend", name={"en": "The bend", "ja": "大曲"}, km=20)
    return plain_road(bottlenecks=[bend, dip(id="dip")]) | changes


PLAIN = "/api/v1/corridors/plain"
TWO_QUEUES = {
    "bottlenecks": {
        "bend": queue(("07:00", 0), ("09:00", 10), ("14:00", 10), ("16:00", 0)),
        "dip": queue(("08:00", 0), ("10:00", 15), ("15:00", 15), ("18:00", 0)),
    }
}
