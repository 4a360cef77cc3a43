"""What a release stored opens whole, on either engine."""

import datetime as dt
import json
import lzma
import re
from contextlib import closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import select

from app.base.db.copying import copy_database
from app.base.db.engine import Database
from app.forecasting.corridors.schemas import AS_IN_THE_PAPER, ParameterChoices
from app.forecasting.corridors.tables import CorridorRow
from tests.support.databases import contents, counts_equal_a_recount
from tests.support.site import TOMEI

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/sample.db.xz"))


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


def with_stated_times(replies):
    """Release 0.1.0 showed a stated time within half a minute of a clear road's as the latter."""
    for path, baseline in replies.items():
        forecast = replies.get(path.replace("/baselines/", "/forecasts/"))
        if "/baselines/" in path and forecast and not forecast["respondents"]:
            minutes = baseline["travel_times"]["minutes"]
            for slot, stated_min in zip(forecast["slots"], minutes, strict=True):
                scale = stated_min / slot["baseline_min"]
                for name in slot.keys() & {"baseline_min", "revised_min", "low_min", "high_min"}:
                    slot[name] *= scale
    return replies


def without_measured_queues(replies):
    """These are computed, not stored, and the releases counted slow traffic as a queue."""
    for path, reply in replies.items():
        for slot in reply["slots"] if re.search("/(measured|live)/forecasts/", path) else ():
            for name in ("queue_km", "baseline_queue_km", "queues"):
                slot.pop(name, None)


def state_the_releases_trust(context):
    """By default they believed responses as the paper does. What they stated is left alone."""
    with context.database.write() as session:
        for row in session.scalars(select(CorridorRow)):
            if not ParameterChoices(**row.parameters).states_trust:
                row.parameters = row.parameters | AS_IN_THE_PAPER


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_released_database_opens_whole(release, open_site, database_url, tmp_path):
    promised = json.loads((release / "sample.json").read_text("utf-8"))
    (tmp_path / "old.db").write_bytes(lzma.decompress((release / "sample.db.xz").read_bytes()))
    # Copying keeps the old schema, so each engine's migrations get their turn.
    with (
        closing(Database(f"sqlite:///{tmp_path}/old.db")) as old,
        closing(Database(database_url)) as new,
    ):
        copy_database(old, new)
    site = open_site(database_url, example=False)
    site.clock.now = dt.datetime.fromisoformat(promised["now"])

    state_the_releases_trust(site.context)
    rows = {name: len(rows) for name, rows in contents(database_url).items()}
    replies = {path: site.operator.get(path).json() for path in promised["replies"]}
    assert list(differences(promised["rows"], rows, "rows")) == []
    without_measured_queues(promised["replies"])
    if release.name == "0.1.0":
        with_stated_times(promised["replies"])
    assert list(differences(promised["replies"], replies, "")) == []
    assert counts_equal_a_recount(database_url)

    driver = TestClient(site.app, cookies=promised["cookies"])
    assert driver.post(f"{promised['plan']}/withdraw").status_code == 200
    trip = {"respondent": "r", "entry": "gotemba", "exit": "tokyo", "planned": "2027-08-14T09:00"}
    partner = {"Authorization": f"Bearer {promised['partner_key']}"}
    assert site.anyone.post(f"{TOMEI}/responses", json=trip, headers=partner).json()["counted"]
