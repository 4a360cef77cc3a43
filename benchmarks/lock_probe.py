"""Time for which drivers' visits hold a corridor's lock. It runs against any release.

It reads a corridor and a baseline as JSON, and prints the milliseconds of each visit.
"""

import datetime as dt
import json
import os
import re
import sys
import time
from typing import Any

from fastapi.testclient import TestClient
from sqlalchemy import Engine, event
from sqlalchemy.orm import Session

from app.main import create_app

# On SQLite, every write holds the lock of the whole database.
_LOCKS = re.compile(r"BEGIN IMMEDIATE|FROM corridors.*FOR (NO KEY )?UPDATE", re.DOTALL)
_WARMING_UP, _VISITS = 10, 60


def _visits_ms(corridor: dict[str, Any], baseline: object) -> list[float]:
    app, locked_at, held_ms = create_app(), list[float](), list[float]()
    date, path = dt.datetime.now(dt.UTC).date() + dt.timedelta(7), f"corridors/{corridor['id']}"
    token = {"Authorization": f"Bearer {os.environ['PEAKSHIFT_OPERATOR_TOKEN']}"}
    operator = TestClient(app, "http://testserver/api/v1/", headers=token)
    operator.put(path, json=corridor).raise_for_status()
    operator.put(f"{path}/baselines/{date}", json=baseline).raise_for_status()

    @event.listens_for(Engine, "after_cursor_execute", named=True)
    def note_lock(statement: str, **_: object) -> None:
        if not locked_at and _LOCKS.search(statement):
            locked_at.append(time.perf_counter())

    @event.listens_for(Session, "after_commit")
    def note_release(_session: Session) -> None:
        if locked_at:
            held_ms[-1] += 1000 * (time.perf_counter() - locked_at.pop())

    for number in range(_WARMING_UP + _VISITS):
        held_ms.append(0)
        driver, hour = TestClient(app, client=(f"10.0.{number}.1", 1)), 12 + number % 10
        form = {"date": str(date), "slot": f"{hour}:00", "entry": "gotemba", "exit": "tokyo"}
        driver.get("/")
        compare = driver.post(f"/routes/{corridor['id']}/plan", data=form).raise_for_status().url
        choice = form | {"slot": f"{hour - 2 * (number % 3 == 0)}:00"}
        driver.post(compare, data=choice).raise_for_status()
    return held_ms[_WARMING_UP:]


if __name__ == "__main__":
    print(json.dumps(_visits_ms(*json.load(sys.stdin))))
