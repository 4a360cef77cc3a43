"""Corridors list their bottlenecks, and a measured baseline does not repeat its times."""

import datetime as dt
import json
import re
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"

_corridors = sa.table("corridors", sa.column("id"), sa.column("definition", sa.Text))
_baselines = sa.table(
    "baselines",
    sa.column("corridor_id"),
    sa.column("date", sa.Date),
    sa.column("definition", sa.JSON),
)

_ENDS = {
    "start": ("Start of the stretch", "区間の起点"),
    "end": ("End of the stretch", "区間の終点"),
}
_OLD_STAND_IN = re.compile(
    r"(Start|End) of the route \(km .+\)|First station|End of the stretch|最上流の感知器|区間の終点"
)


def upgrade() -> None:
    connection = op.get_bind()
    for corridor_id, text in connection.execute(sa.select(_corridors)).all():
        definition = json.dumps(_listed(json.loads(text)), ensure_ascii=False)
        own = _corridors.update().where(_corridors.c.id == corridor_id)
        connection.execute(own.values(definition=definition))
    # One at a time, since years of measured baselines are large.
    keys = sa.select(_baselines.c.corridor_id, _baselines.c.date)
    for corridor_id, date in connection.execute(keys.order_by(*keys.selected_columns)).all():
        _baseline(connection, corridor_id, date)
    # An import that was running is a job now, so such a row is only a leftover.
    op.execute("DELETE FROM detector_imports WHERE state = 'running'")


def _listed(corridor: dict[str, Any]) -> dict[str, Any]:
    if only := corridor.pop("bottleneck", None):
        beside = {
            name: corridor.pop(name) for name in corridor.keys() & {"merge", "background_vph"}
        }
        corridor["bottlenecks"] = [{"id": "bottleneck", **only, **beside}]
    for stop in corridor["interchanges"]:
        if stop["id"] in _ENDS:
            (en, ja), km = _ENDS[stop["id"]], stop["km"]
            for code, text in ("en", f"{en} (km {km:.1f})"), ("ja", f"{ja}（{km:.1f}キロポスト）"):
                if _OLD_STAND_IN.fullmatch(stop["name"].get(code) or ""):
                    stop["name"][code] = text
    return corridor


def _baseline(connection: sa.Connection, corridor_id: str, date: dt.date) -> None:
    own = (_baselines.c.corridor_id == corridor_id) & (_baselines.c.date == date)
    baseline = connection.execute(sa.select(_baselines.c.definition).where(own)).scalar_one()
    history = baseline.get("history") or {}
    history.pop("demand_vph", None)
    if baseline.get("measured"):
        # They were only kept beside it while they said the same, and it has its own range.
        baseline.pop("travel_times", None)
        history.pop("ranges", None)
    connection.execute(_baselines.update().where(own).values(definition=baseline))
