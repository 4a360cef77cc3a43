"""Who issues a road's forecast, and how well it has done lately."""

import datetime as dt
import threading
from typing import NamedTuple

from cachetools import LRUCache, cached
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.tables import FrozenRow
from app.forecasting.forecasts.wording import Phrase
from app.measuring.actuals.scores import kept_summary
from app.measuring.actuals.tables import ActualRow
from models.forecast import LARGE_ERROR_MIN

_DATES_JUDGED = 30


class TrackRecord(NamedTuple):
    dates: int
    mean_error_min: float
    bad_dates: int
    bad_from_min: int = LARGE_ERROR_MIN


class Source(NamedTuple):
    issuer: Phrase | None
    record: TrackRecord | None


def issuer_of(context: Context) -> Phrase | None:
    en, ja = context.settings.issuer, context.settings.issuer_ja
    return Phrase(en or ja, ja or en) if en or ja else None


def source_of(context: Context, session: Session, corridor: Corridor) -> Source:
    latest = session.execute(
        select(ActualRow.date, func.max(ActualRow.stored_at))
        .join(
            FrozenRow,
            (FrozenRow.corridor_id == ActualRow.corridor_id) & (FrozenRow.date == ActualRow.date),
        )
        .where(ActualRow.corridor_id == corridor.id)
        .group_by(ActualRow.date)
        .order_by(ActualRow.date.desc())
        .limit(_DATES_JUDGED)
    )
    stored = tuple((date, at) for date, at in latest)
    return Source(issuer_of(context), _record(session, corridor, stored) if stored else None)


@cached(
    LRUCache(256),
    key=lambda session, corridor, stored: (str(session.get_bind().engine.url), corridor.id, stored),
    lock=threading.Lock(),
)
def _record(
    session: Session, corridor: Corridor, stored: tuple[tuple[dt.date, dt.datetime], ...]
) -> TrackRecord | None:
    """Kept forecasts never change, so it holds until other actuals are stored."""
    summary = kept_summary(session, corridor, [date for date, _ in stored])
    if summary is None:
        return None
    bad_dates = round(summary.revised.share_of_dates_with_large_error * summary.dates)
    return TrackRecord(summary.dates, summary.revised.mean_error_min, bad_dates)
