"""What a release stored opens whole, and means the same, on either engine."""

import datetime as dt
import json
import lzma
from contextlib import closing
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from app.base.db.copying import copy_database
from app.base.db.engine import Database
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

    rows = {name: len(rows) for name, rows in contents(database_url).items()}
    replies = {path: site.operator.get(path).json() for path in promised["replies"]}
    assert list(differences(promised["rows"], rows, "rows")) == []
    assert list(differences(promised["replies"], replies, "")) == []
    assert counts_equal_a_recount(database_url)

    driver = TestClient(site.app, cookies=promised["cookies"])
    assert driver.post(f"{promised['plan']}/withdraw").status_code == 200
    trip = {"respondent": "r", "entry": "gotemba", "exit": "tokyo", "planned": "2027-08-14T09:00"}
    partner = {"Authorization": f"Bearer {promised['partner_key']}"}
    assert site.anyone.post(f"{TOMEI}/responses", json=trip, headers=partner).json()["counted"]
