"""Which counted responses weigh more or less than their network's share on their dates."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, and_, bindparam, func, select, union_all
from sqlalchemy.orm import Session

from app.forecasting.responses.tables import IS_COUNTED, ResponseRow, Status, moved_to
from models.influence.weights import shared_weight

_row = ResponseRow
_driven_on = func.coalesce(_row.chosen_date, _row.planned_date)
_columns = (_row.network, _row.planned_date, _driven_on, _row.weight)
_counted = (
    select(*_columns, func.count())
    .where(_row.network.in_(bindparam("networks", expanding=True)), _row.network.is_not(None))
    .where(_row.corridor_id == bindparam("corridor"), _row.ended_at.is_(None))
    .group_by(*_columns)
)
_TOUCHING = union_all(
    _counted.where(_row.planned_date == bindparam("date"), IS_COUNTED),
    _counted.where(moved_to(bindparam("date")), _row.status == Status.COUNTED),
)
_NETWORKS_AT_A_TIME = 500


class _Batch(NamedTuple):
    network: str
    planned: dt.date
    driven: dt.date
    weight: float
    responses: int


def reweighings(
    session: Session, corridor_id: str, touched: Collection[tuple[str, dt.date]], most_weight: float
) -> Iterator[tuple[ColumnElement[bool], float]]:
    """Responses, and the weight that they should have now that these networks' dates have changed.

    One that touches two dates has the smaller of its two shares.
    """
    found = _touching(session, corridor_id, touched)
    batches = {batch for each in found.values() for batch in each}
    others = {(b.network, date) for b in batches for date in (b.planned, b.driven)} - set(touched)
    found |= _touching(session, corridor_id, others)
    load = Counter({key: sum(batch.responses for batch in each) for key, each in found.items()})
    for network, planned, driven, weight, _ in sorted(batches):
        share = shared_weight(max(load[network, planned], load[network, driven]), most_weight)
        if share != weight:
            same = (_row.network == network, _row.planned_date == planned, _driven_on == driven)
            yield (
                and_(_row.corridor_id == corridor_id, *same, IS_COUNTED, _row.weight == weight),
                share,
            )


def _touching(
    session: Session, corridor_id: str, wanted: Collection[tuple[str, dt.date]]
) -> dict[tuple[str, dt.date], list[_Batch]]:
    found: dict[tuple[str, dt.date], list[_Batch]] = {key: [] for key in wanted}
    for date in {date for _, date in wanted}:
        networks: Sequence[str] = [network for network, own in wanted if own == date]
        for start in range(0, len(networks), _NETWORKS_AT_A_TIME):
            some = networks[start : start + _NETWORKS_AT_A_TIME]
            values = {"corridor": corridor_id, "date": date, "networks": some}
            for batch in map(_Batch._make, session.connection().execute(_TOUCHING, values)):
                found[batch.network, date].append(batch)
    return found
