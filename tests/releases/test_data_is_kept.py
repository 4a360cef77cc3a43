"""What a release stored opens whole, and means the same, on either engine."""

import datetime as dt
import json
import lzma
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from fastapi.testclient import TestClient

from app.base.db.copying import copy_database
from app.base.db.engine import Database
from tests.support.databases import contents, counts_equal_a_recount
from tests.support.site import TOMEI, column

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/sample.db.xz"))

STAND_INS = {
    "First station": {"en": "Start of the stretch (km 1.0)", "ja": "区間の起点（1.0キロポスト）"},
    "End of the stretch": {
        "en": "End of the stretch (km 13.0)",
        "ja": "区間の終点（13.0キロポスト）",
    },
}


def differences(old, new, path):
    """A later release may add fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            yield from differences(value, new.get(name, "absent"), f"{path}.{name}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    # One step of the rounding in a reply.
    elif new != (pytest.approx(old, rel=1e-3, abs=0.011) if isinstance(old, float) else old):
        yield f"{path}: {old!r} became {new!r}"


def in_todays_names(path, reply):
    """The recorded roads have one bottleneck wherever a reply's times ended at one."""
    if path.endswith("/corridors"):
        for corridor in reply:
            only = corridor.pop("bottleneck") | {"id": "bottleneck"}
            only |= {name: corridor.pop(name) for name in ("merge", "background_vph")}
            corridor.pop("bottleneck_checksum", None)
            corridor.setdefault("bottlenecks", [only])
            for stop in corridor["interchanges"]:
                stop["name"] = STAND_INS.get(stop["name"]["en"], stop["name"])
    if "history" in reply:
        del reply["history"]["demand_vph"]
    if "measured" in reply:
        del reply["travel_times"], reply["history"]["ranges"]
    for row in reply["responses"] if "/responses" in path else ():
        row["shown_to"] = row["exit"] if row.pop("shown_to_exit", False) else "bottleneck"
    for row in reply if path.endswith("/advice-given") else ():
        assert row.pop("by") is None
    for trip in (reply, *reply.get("measured_trips", ())) if "/scores/" in path else ():
        trip["exit"] = "bottleneck"
    return reply


def forecast_to_the_bottleneck(reply):
    slots = [{"baseline_trip_min": slot.pop("baseline_min")} for slot in reply["slots"]]
    return {"exit": "bottleneck", "slots": slots}


def open_release(release, open_site, database_url, folder, alter=None):
    (folder / "old.db").write_bytes(lzma.decompress((release / "sample.db.xz").read_bytes()))
    if alter:
        with closing(sqlite3.connect(folder / "old.db")) as stored, stored:
            alter(stored)
    # Copying keeps the old schema, so each engine's migrations get their turn.
    with (
        closing(Database(f"sqlite:///{folder}/old.db")) as old,
        closing(Database(database_url)) as new,
    ):
        copy_database(old, new)
    return open_site(database_url, example=False)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_database_opens_whole(release, open_site, database_url, tmp_path):
    promised = json.loads((release / "sample.json").read_text("utf-8"))
    site = open_release(release, open_site, database_url, tmp_path)
    site.clock.now = dt.datetime.fromisoformat(promised["now"])

    rows = {name: len(rows) for name, rows in contents(database_url).items()}
    expected = {path: in_todays_names(path, reply) for path, reply in promised["replies"].items()}
    for path in list(expected):
        if "/forecasts/" in path and "baseline_min" in expected[path]["slots"][0]:
            expected[f"{path}?exit=bottleneck"] = forecast_to_the_bottleneck(expected[path])
    replies = {path: site.operator.get(path).json() for path in expected}
    assert list(differences(promised["rows"], rows, "rows")) == []
    assert list(differences(expected, replies, "")) == []
    assert counts_equal_a_recount(database_url)

    driver = TestClient(site.app, cookies=promised["cookies"])
    assert driver.post(f"{promised['plan']}/withdraw").status_code == 200
    trip = {"respondent": "r", "entry": "gotemba", "exit": "tokyo", "planned": "2027-08-14T09:00"}
    partner = {"Authorization": f"Bearer {promised['partner_key']}"}
    assert site.anyone.post(f"{TOMEI}/responses", json=trip, headers=partner).json()["counted"]


def test_a_range_beside_stated_times_is_still_shown(open_site, database_url, tmp_path):
    promised = json.loads((RELEASES[0] / "sample.json").read_text("utf-8"))
    road = "/api/v1/corridors/measured"
    usual = promised["replies"][f"{road}/baselines/2027-08-15"]["history"]["ranges"][0]
    site = open_release(RELEASES[0], open_site, database_url, tmp_path)
    trip = {"entry": usual["entry"], "exit": "bottleneck"}
    forecast = site.anyone.get(f"{road}/forecasts/2027-08-15", params=trip).json()
    for end in ("low", "high"):
        wanted_min = np.multiply(column(forecast, "trip_min"), usual[end])
        assert column(forecast, f"trip_{end}_min") == pytest.approx(wanted_min, abs=0.02)


def test_times_to_a_bottleneck_that_shares_an_id_still_end_there(open_site, database_url, tmp_path):
    """On the outbound example, an interchange has the id of the last bottleneck."""
    deadline, road = "2027-08-07T12:00:00+09:00", "/api/v1/corridors/tomei-outbound"

    def alter(stored):
        advice = {"own": deadline, "by": deadline, "arrive_by": None, "alternatives": []}
        ours = "corridor_id = 'tomei-outbound', entry = 'tokyo'"
        stored.execute(f"UPDATE actuals SET {ours}")
        for respondent, exit in ("r0", "atsugi"), ("r1", "numazu"):
            stored.execute(
                f"UPDATE responses SET {ours}, exit = ?, advice = ? WHERE respondent = ?",
                (exit, json.dumps(advice), respondent),
            )
        stored.execute(
            "INSERT INTO frozen_forecasts VALUES ('tomei-outbound', '2027-08-07', 0, ?)",
            (json.dumps({"tokyo": kept | {"trips": {"hadano-nakai": to_interchange}}}),),
        )

    kept = {"baseline_min": [41] * 24, "revised_min": [42] * 24, "queue_km": [3] * 24}
    to_interchange = dict.fromkeys(kept, [9] * 24)
    site = open_release(RELEASES[1], open_site, database_url, tmp_path, alter)
    scored = site.operator.get(f"{road}/scores/2027-08-07").json()
    assert (scored["exit"], scored["in_advance"]) == ("hadano-nakai:bottleneck", True)
    for name in ("baseline_min", "revised_min", "queue_km"):
        assert column(scored, name) == kept[name]
    heads = ["hadano-nakai:bottleneck", "ayase"]
    listed = site.operator.get(f"{road}/responses").json()["responses"]
    assert [row["shown_to"] for row in listed] == heads
    given = site.operator.get(f"{road}/advice-given").json()
    assert [row["deadlines_on_the_way"] for row in given] == [{head: deadline} for head in heads]
