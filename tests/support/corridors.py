"""Corridors for tests, as the API takes them."""

import copy

from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec

TOMEI_MODEL = CorridorSpec(**EXAMPLE_CORRIDOR).model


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
