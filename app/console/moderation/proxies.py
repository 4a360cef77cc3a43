"""Responses that came through a proxy that was not trusted, and so share its one network."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.base.addresses import is_among
from app.base.context import Context
from app.forecasting.corridors.corridor import ANY_ZONE, Corridor
from app.forecasting.responses.ledger import Ledger
from app.forecasting.responses.tables import FORWARDING, ResponseRow, Status

_row = ResponseRow
# Worded as `ix_responses_proxy` is. The sum keeps the database from the index of statuses.
_IS_FORWARDED = (
    _row.proxy.is_not(None)
    & _row.ended_at.is_(None)
    & (_row.status + "").in_([Status.COUNTED, Status.HELD])
)
_IS_OVER_CEILING = _row.ended_at.is_(None) & _row.hold_id.is_(None) & _row.proxy.is_(None)
# Anyone can claim to be a proxy, and must not fill the overview by it.
_MOST_SHOWN = 3
_ROWS_AT_A_TIME = 2000


def untrusted_proxies(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[tuple[Corridor, str, int]]:
    """Each corridor's busiest, with how many responses they brought for coming dates."""
    for corridor, counts in _coming(session, corridors, now, _IS_FORWARDED):
        yield from ((corridor, proxy, count) for proxy, count in counts.most_common(_MOST_SHOWN))


def over_ceiling(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[tuple[Corridor, int]]:
    """A proxy that does not say for whom it forwards shows only in this way."""
    # Apart, or SQLite would take the index of dates and read every coming response.
    held = select(_row.id).where(_row.corridor_id.in_(corridors), _row.status == Status.HELD)
    which = _IS_OVER_CEILING & _row.id.in_(held)
    return (
        (corridor, counts.total()) for corridor, counts in _coming(session, corridors, now, which)
    )


def believe_proxies(
    context: Context, ledger: Ledger, which: ColumnElement[bool], vouched: str | None
) -> int:
    """Count responses under their own addresses, if their proxy is `vouched` or trusted by now.

    Any other may be one person, who wrote the addresses.
    """
    named = context.settings.named_proxies or ()
    found = ledger.session.scalars(select(_row.proxy).where(which, _IS_FORWARDED).distinct())
    proxies = [each for each in found if each and (each == vouched or is_among(each, named))]
    if not proxies:
        return 0
    which &= _IS_FORWARDED & _row.proxy.in_(proxies)
    ids = ledger.session.scalars(select(_row.id).where(which)).all()
    own = {"address_hash": _row.claimed_address_hash, "network": _row.claimed_network}
    # They were screened as one network, so any hold on them is judged anew.
    cleared = dict.fromkeys(("hold_id", *FORWARDING))
    for start in range(0, len(ids), _ROWS_AT_A_TIME):
        some = _row.id.in_(ids[start : start + _ROWS_AT_A_TIME])
        # Twice, so that the weights of both the old network and the new ones are shared out.
        ledger.restate(some, Status.COUNTED, **own)
        ledger.restate(some, Status.COUNTED, **cleared)
    return len(ids)


def _coming(
    session: Session,
    corridors: Mapping[str, Corridor],
    now: dt.datetime,
    which: ColumnElement[bool],
) -> Iterator[tuple[Corridor, Counter[str]]]:
    columns = _row.corridor_id, _row.planned_date, _row.proxy
    recent = _row.planned_date >= now.date() - ANY_ZONE
    counts = defaultdict[str, Counter[str]](Counter)
    query = select(*columns, func.count()).where(which, recent).group_by(*columns)
    for corridor_id, date, proxy, count in session.execute(query.order_by(*columns)):
        if date >= corridors[corridor_id].date_at(now):
            counts[corridor_id][proxy or ""] += count
    return ((corridors[corridor_id], each) for corridor_id, each in counts.items())
