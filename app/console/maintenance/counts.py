"""Compare the stored sums with a recount of the responses, and mend them."""

from collections import Counter

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.forecasting.corridors.service import all_roads, touch
from app.forecasting.forecasts.changes import changing
from app.forecasting.responses import ledger
from models.errors import Message


def wrong_sums(context: Context) -> dict[str, int]:
    """For each corridor, how many sums differ. It takes no lock, so drivers are not held up."""
    with context.database.read() as session:
        return {road.id: _size(_corrections(session, road.id)) for road in all_roads(session)}


def rebuild_sums(context: Context) -> dict[str, int]:
    """Returns how many sums it mended, for each corridor."""
    mended = wrong_sums(context)
    for corridor_id in [name for name, wrong in mended.items() if wrong]:
        with changing(context, corridor_id) as (session, road):
            corrections = _corrections(session, road.id)
            ledger.store_sums(session, corrections)
            touch(session, road)
            mended[road.id] = _size(corrections)
            summary = Message("Rebuilt the counts (mended: %(count)s).", count=mended[road.id])
            audit.log(context, session, "counts.rebuilt", road.id, summary)
    return mended


def _corrections(session: Session, corridor_id: str) -> ledger.Sums:
    corrections = ledger.recount(session, corridor_id)
    for table, counter in corrections.items():
        columns = table.__table__.c
        stored = select(*table.__table__.primary_key, columns.responses)
        rows = session.execute(stored.where(columns.corridor_id == corridor_id))
        counter.subtract(Counter({tuple(key): responses for *key, responses in rows}))
    return corrections


def _size(corrections: ledger.Sums) -> int:
    return sum(bool(change) for counter in corrections.values() for change in counter.values())
