"""Times that ended at a bottleneck name it as their exit."""

import json
import math
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"

_SAME_POST_KM = 1e-6
_corridors = sa.table("corridors", sa.column("id"), sa.column("definition", sa.Text))
_actuals = sa.table("actuals", sa.column("corridor_id"), sa.column("exit"))
_frozen = sa.table(
    "frozen_forecasts",
    sa.column("corridor_id"),
    sa.column("date", sa.Date),
    sa.column("entries", sa.JSON),
)
_responses = sa.table(
    "responses",
    sa.column("advice", sa.JSON(none_as_null=True)),
    sa.column("shown_to_exit", sa.Boolean),
    *map(sa.column, ("id", "corridor_id", "entry", "exit", "shown_to")),
)


class _Road:
    """Posts are turned so that they rise with the traffic."""

    def __init__(self, corridor: dict[str, Any]) -> None:
        first = corridor["sections"][0]
        way = math.copysign(1, first["to_km"] - first["from_km"])
        self.stops = {stop["id"]: way * stop["km"] for stop in corridor["interchanges"]}
        self.heads = {
            head["id"] + ":bottleneck" * (head["id"] in self.stops): way * head["km"]
            for head in corridor["bottlenecks"]
        }
        self.last = list(self.heads)[-1]

    def last_passed(self, entry: str, exit: str) -> str | None:
        start_km, end_km = (self.stops[stop] + _SAME_POST_KM for stop in (entry, exit))
        passed = [head for head, km in self.heads.items() if start_km < km <= end_km]
        return passed[-1] if passed else None


def upgrade() -> None:
    op.add_column("responses", sa.Column("shown_to", sa.Text(), nullable=True))
    connection = op.get_bind()
    for corridor_id, definition in connection.execute(sa.select(_corridors)).all():
        road = _Road(json.loads(definition))
        without_exit = _actuals.update().filter_by(corridor_id=corridor_id, exit="")
        connection.execute(without_exit.values(exit=road.last))
        _frozen_forecasts(connection, corridor_id, road)
        _shown_times(connection, corridor_id, road)
        _advice(connection, corridor_id, road)
    op.drop_column("responses", "shown_to_exit")
    with op.batch_alter_table("actuals") as actuals:
        actuals.alter_column("exit", server_default=None)


def _frozen_forecasts(connection: sa.Connection, corridor_id: str, road: _Road) -> None:
    dates = sa.select(_frozen.c.date).filter_by(corridor_id=corridor_id)
    for date in connection.scalars(dates).all():
        own = {"corridor_id": corridor_id, "date": date}
        old = connection.execute(sa.select(_frozen.c.entries).filter_by(**own)).scalar_one()
        entries = {}
        for entry, to_last in old.items():
            entries[entry] = to_last.pop("trips", {}) | ({road.last: to_last} if to_last else {})
        connection.execute(_frozen.update().filter_by(**own).values(entries=entries))


def _shown_times(connection: sa.Connection, corridor_id: str, road: _Road) -> None:
    own = {"corridor_id": corridor_id, "shown_to_exit": False}
    trips = sa.select(_responses.c.entry, _responses.c.exit).filter_by(**own).distinct()
    heads = [
        ((_responses.c.entry == entry) & (_responses.c.exit == exit), head)
        for entry, exit in connection.execute(trips).all()
        if (head := road.last_passed(entry, exit))
    ]
    if heads:
        connection.execute(_responses.update().filter_by(**own).values(shown_to=sa.case(*heads)))


def _advice(connection: sa.Connection, corridor_id: str, road: _Road) -> None:
    """`by` was a deadline at the trip's last bottleneck, or without one, at its exit."""
    row = _responses.c
    advised = sa.select(row.id, row.entry, row.exit, row.advice).filter_by(corridor_id=corridor_id)
    page = advised.where(row.advice.is_not(None)).order_by(row.id).limit(5000)
    change = _responses.update().where(row.id == sa.bindparam("row"))
    after = 0
    while rows := connection.execute(page.where(row.id > after)).all():
        for _, entry, exit, advice in rows:
            advice.setdefault("arrive_by", None)
            if by := advice.pop("by", None):
                advice["deadlines_on_the_way"] = {road.last_passed(entry, exit) or exit: by}
        connection.execute(change, [{"row": each.id, "advice": each.advice} for each in rows])
        after = rows[-1].id
