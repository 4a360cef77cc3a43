"""A made-up road like those learnt from detectors, and submissions to it."""

import datetime as dt
import secrets
from random import Random
from typing import Any

import numpy as np

from benchmarks.load import Requests, request
from benchmarks.weekend import Weekend
from tests.support.corridors import two_heads
from tests.support.site import AUTHORISED

_PATH = "/api/v1/corridors/measured"
_LENGTH_KM, _HEADS_KM, _STOPS_KM = 50, (15, 30, 45), range(0, 51, 5)
_random = Random(1)  # noqa: S311


def publish_measured_road(ours: Weekend) -> Requests:
    """50 measured pieces, three bottlenecks and six dates in a row. Answers are for the last."""
    dates = [dt.datetime.now(dt.UTC).date() + dt.timedelta(days) for days in range(2, 8)]
    with ours.server.client(headers=AUTHORISED) as http:
        http.put(_PATH, json=_road()).raise_for_status()
        for number, date in enumerate(dates):
            baseline = {"measured": _measured_times(1.5 + number / 10)}
            http.put(f"{_PATH}/baselines/{date}", json=baseline).raise_for_status()

    def submit() -> bytes:
        entry, exit = sorted(_random.sample(_STOPS_KM, 2))
        planned, chosen = (f"{dates[-1]}T{_random.randrange(12, 22)}:00" for _ in range(2))
        body = {"entry": f"ic-{entry}", "exit": f"ic-{exit}", "planned": planned, "chosen": chosen}
        return request(f"{_PATH}/responses", body | {"respondent": secrets.token_hex()}, AUTHORISED)

    return submit


def _road() -> dict[str, Any]:
    road: dict[str, Any] = two_heads(id="measured", slot_minutes=30, timezone="UTC")
    return road | {
        "bottlenecks": [road["bottlenecks"][0] | {"id": f"km-{km}", "km": km} for km in _HEADS_KM],
        "interchanges": [{"id": f"ic-{km}", "name": {"en": "Town"}, "km": km} for km in _STOPS_KM],
    }


def _measured_times(worst_delay_min: float) -> dict[str, Any]:
    """The five pieces before each bottleneck slow down towards 17:00."""
    peak = worst_delay_min * np.exp(-(((np.arange(48) / 2 - 17) / 2) ** 2))
    is_queued = [any(0 < head - km <= 5 for head in _HEADS_KM) for km in range(_LENGTH_KM)]
    minutes = 1 + np.outer(is_queued, peak)
    tables = {"minutes": minutes, "below_min": minutes / 10, "above_min": minutes / 5}
    rounded = {name: table.round(3).tolist() for name, table in tables.items()}
    return {"km": list(range(_LENGTH_KM + 1)), **rounded}
