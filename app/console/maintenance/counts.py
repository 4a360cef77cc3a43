"""Compare the stored sums with a recount of the responses, and mend them."""

from app.base.access import audit
from app.base.context import Context
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.service import all_corridors
from app.forecasting.forecasts.changes import changing
from app.forecasting.responses.sums import Sums
from models.errors import Message


def wrong_sums(context: Context) -> dict[str, int]:
    """For each corridor, how many sums differ. It takes no lock, so drivers are not held up."""
    with context.database.read() as session:
        return {
            corridor.id: len(Sums.corrections(session, corridor.id))
            for corridor in all_corridors(session)
        }


def rebuild_sums(context: Context) -> dict[str, int]:
    """Returns how many sums it mended, for each corridor."""
    mended = wrong_sums(context)
    for corridor_id in [name for name, wrong in mended.items() if wrong]:
        with changing(context, corridor_id) as (session, corridor):
            corrections = Sums.corrections(session, corridor.id)
            corrections.store(session)
            record_change(context, session, corridor, Changed.RESPONSES)
            mended[corridor.id] = len(corrections)
            summary = Message("Rebuilt the counts (mended: %(count)s).", count=mended[corridor.id])
            audit.log(context, session, "counts.rebuilt", corridor.id, summary)
    return mended
