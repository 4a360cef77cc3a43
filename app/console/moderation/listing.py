"""Finding stored responses: a page at a time, or all of them as CSV."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import ColumnElement, Row, and_, func, or_, select, true
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.files.csv_writer import csv_chunks
from app.console.moderation.schemas import ResponseFilter, ResponsePage, StoredResponse
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.responses.tables import ResponseRow, TotalRow, moved_to

_COUNTED_UP_TO = 10_000
_IN_TOTALS = {"planned_date", "status", "source"}
_ROWS_AT_A_TIME = 2000

Parts = list[ColumnElement[bool]]


def matching(corridor: Corridor, wanted: ResponseFilter) -> ColumnElement[bool]:
    return or_(*parts_matching(corridor, wanted))


def parts_matching(corridor: Corridor, wanted: ResponseFilter, *, ended_too: bool = False) -> Parts:
    """Those planned on a date and those moved to it are apart, since each has its own index."""
    row, zone = ResponseRow, ZoneInfo(corridor.spec.timezone)
    equal = {
        row.planned_date: wanted.planned_date,
        row.status: wanted.status,
        row.source: wanted.source,
        row.entry: wanted.entry,
        row.hold_id: wanted.hold,
        row.proxy: wanted.proxy,
    }
    conditions = [
        row.corridor_id == corridor.id,
        *(c == value for c, value in equal.items() if value),
    ]
    if not ended_too:
        conditions.append(row.ended_at.is_(None))
    for column, begins in ((row.address_hash, wanted.address_hash), (row.network, wanted.network)):
        if begins:
            conditions.append(column.startswith(begins.lower(), autoescape=True))
    if wanted.referrer:
        conditions.append(row.referrer.icontains(wanted.referrer, autoescape=True))
    if start := wanted.received_from:
        conditions.append(row.received_at >= start.replace(tzinfo=start.tzinfo or zone))
    if end := wanted.received_until:
        conditions.append(row.received_at < end.replace(tzinfo=end.tzinfo or zone))
    if wanted.first_id:
        conditions.append(row.id >= wanted.first_id)
    if wanted.last_id:
        conditions.append(row.id <= wanted.last_id)
    dates = [row.planned_date == wanted.date, moved_to(wanted.date)] if wanted.date else [true()]
    return [and_(*conditions, date) for date in dates]


def page_of(
    session: Session,
    corridor: Corridor,
    which: Parts,
    before: int | None,
    limit: int,
    language: str,
) -> ResponsePage:
    """Newest first."""
    rows = _rows(session, which, before, limit + 1)
    responses = [StoredResponse(**_record(corridor, row, language)) for row in rows[:limit]]
    return ResponsePage(responses=responses, before=responses[-1].id if rows[limit:] else None)


def counts_by_status(
    session: Session, corridor: Corridor, wanted: ResponseFilter
) -> tuple[Counter[str], bool]:
    """The counts, and whether they are whole. If the totals cannot tell, counting stops early."""
    given = wanted.model_dump(exclude_none=True)
    planned = {"planned_date" if name == "date" else name: value for name, value in given.items()}
    if set(planned) <= _IN_TOTALS and len(planned) == len(given):
        totals = select(TotalRow.status, func.sum(TotalRow.responses)).group_by(TotalRow.status)
        counts = Counter(
            dict(session.execute(totals.filter_by(corridor_id=corridor.id, **planned)).all())
        )
        for moved_in in parts_matching(corridor, wanted)[1:]:
            query = select(ResponseRow.status, func.count()).group_by(ResponseRow.status)
            counts.update(dict(session.execute(query.where(moved_in)).all()))
        return counts, True
    newest = (
        select(ResponseRow.status).where(matching(corridor, wanted)).order_by(ResponseRow.id.desc())
    )
    counts = Counter(session.scalars(newest.limit(_COUNTED_UP_TO)))
    return counts, counts.total() < _COUNTED_UP_TO


def export(context: Context, corridor: Corridor, which: Parts, language: str) -> Iterator[bytes]:
    """Times are local and without an offset, which Excel reads as times."""

    def lines() -> Iterator[list[object]]:
        yield list(StoredResponse.model_fields)
        before = None
        while True:
            # A transaction for each batch, so that a slow download holds nothing open.
            with context.database.read() as session:
                rows = _rows(session, which, before, _ROWS_AT_A_TIME)
            if not rows:
                return
            before = rows[-1].id
            for row in rows:
                values = _record(corridor, row, language).values()
                yield [str(v)[:19] if isinstance(v, dt.datetime) else v for v in values]

    return csv_chunks(lines())


def _rows(session: Session, which: Parts, before: int | None, limit: int) -> list[Row[Any]]:
    query = select(ResponseRow.__table__).limit(limit)
    query = query.where(ResponseRow.id < before) if before else query
    # The sum keeps the database from looking for the few who moved in among all the newest.
    orders = zip(which, (ResponseRow.id, ResponseRow.id + 0), strict=False)
    parts = (session.execute(query.where(part).order_by(by.desc())) for part, by in orders)
    return sorted(chain(*parts), key=lambda row: -row.id)[:limit]


def _record(corridor: Corridor, row: Row[Any], language: str) -> dict[str, Any]:
    """In the order of `StoredResponse`."""
    planned = corridor.slot(row.planned_date, row.planned_slot)
    chosen = corridor.slot(row.chosen_date, row.chosen_slot) if row.chosen_date else None

    def shown_min(slot: Slot | None) -> float | None:
        minutes = row.shown_min.get(str(slot.date)) if slot else None
        return minutes[slot.index] if minutes and slot else None

    return {
        "id": row.id,
        "received_at": corridor.local(row.received_at),
        "status": row.status,
        "ending": row.ending,
        "source": row.source,
        "entry": row.entry,
        "entry_name": corridor.names[row.entry].in_language(language),
        "exit": row.exit,
        "exit_name": corridor.exit_names[row.exit].in_language(language),
        "planned": planned.start,
        "chosen": chosen.start if chosen else None,
        "shown_planned_min": shown_min(planned),
        "shown_chosen_min": shown_min(chosen),
        "visits": row.visits,
        "previous_access_at": row.previous_access_at and corridor.local(row.previous_access_at),
        "respondent": row.respondent,
        "address_hash": row.address_hash,
        "referrer": row.referrer,
        "shown_to": row.shown_to or row.exit,
        "network": row.network,
        "weight": round(row.weight, 6),
        "hold": row.hold_id,
        "proxy": row.proxy,
    }
