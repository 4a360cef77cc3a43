"""A feed that has ended on purpose raises no concern."""

from sqlalchemy import update
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.measuring.detectors.store import row_of
from app.measuring.detectors.tables import ArrivalRow
from app.measuring.feeds.fetching import drop_source
from app.measuring.feeds.state import is_retired
from app.measuring.feeds.tables import FeedRow
from models.errors import Message


def retire_feed(context: Context, set_id: str) -> None:
    """Fetching stops. The readings and the keys stay."""
    with context.database.write() as session:
        arrivals = session.get(ArrivalRow, row_of(session, set_id, lock=True).id)
        if not is_retired(session.get(FeedRow, set_id), arrivals):
            drop_source(session, set_id)
            insert_if_absent(session, FeedRow, set_id=set_id, refusals=0)
            _mark(session, set_id, arrivals.revision if arrivals else 0)
            summary = Message("Retired the feed of “%(name)s”.", name=set_id)
            audit.log(context, session, "feed.retired", None, summary)


def watch_feed(context: Context, set_id: str) -> None:
    with context.database.write() as session:
        arrivals = session.get(ArrivalRow, row_of(session, set_id, lock=True).id)
        if is_retired(session.get(FeedRow, set_id), arrivals):
            _mark(session, set_id, None)
            summary = Message("The feed of “%(name)s” is watched again.", name=set_id)
            audit.log(context, session, "feed.watched", None, summary)


def _mark(session: Session, set_id: str, revision: int | None) -> None:
    session.execute(update(FeedRow).filter_by(set_id=set_id).values(retired_revision=revision))
