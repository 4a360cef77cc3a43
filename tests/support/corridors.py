"""Corridors for tests, as the API takes them."""

import copy

from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec

TOMEI_MODEL = CorridorSpec(**EXAMPLE_CORRIDOR).model.last


def tomei(**changes):
    return copy.deepcopy(EXAMPLE_CORRIDOR) | changes


def plain_road(**changes):
    """Synthetic: rising posts, no merge, a kilometre a minute, two minutes' delay a kilometre."""
    return {
        "id": "plain",
        "name": {"en": "Plain road", "ja": "平野道"},
        "timezone": "America/New_York",
        "slot_minutes": 60,
        "bottleneck": {"name": {"en": "The dip"}, "km": 60, "capacity_vph": 3000},
        "merge": None,
        "sections": [{"from_km": 0, "to_km": 60, "free_speed_kmh": 60, "queue_density_vpkm": 150}],
        "interchanges": [
            {"id": "west", "name": {"en": "West"}, "km": 0},
            {"id": "middle", "name": {"en": "Middle"}, "km": 30},
            {"id": "east", "name": {"en": "East"}, "km": 70},
        ],
        "background_vph": [1500] * 24,
    } | changes


def queue(*points):
    return {"queue_km": [{"time": time, "km": km} for time, km in points]}


def older_form(corridor):
    """A reply, less what a corridor with one bottleneck need not give."""
    return {k: v for k, v in corridor.items() if k not in ("bottlenecks", "bottleneck_checksum")}


def two_heads(**changes):
    """The plain road with a second bottleneck, between west and middle."""
    road = plain_road()
    dip = road.pop("bottleneck") | {"id": "dip", "background_vph": road.pop("background_vph")}
    bend = dip | {"id": "bend", "name": {"en": "The bend", "ja": "大曲"}, "km": 20}
    del road["merge"]
    return road | {"bottlenecks": [bend, dip]} | changes


PLAIN = "/api/v1/corridors/plain"
TWO_QUEUES = {
    "bottlenecks": {
        "bend": queue(("07:00", 0), ("09:00", 10), ("14:00", 10), ("16:00", 0)),
        "dip": queue(("08:00", 0), ("10:00", 15), ("15:00", 15), ("18:00", 0)),
    }
}
