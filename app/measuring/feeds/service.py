"""Every batch comes through here, whether it was pushed or fetched."""

from app.base.context import Context
from app.measuring.detectors.recent import Batch, add_batch
from app.measuring.live.correcting import correct_followers


def take_batch(context: Context, set_id: str, batch: Batch) -> bool:
    """Returns whether it changed anything.

    A repeat corrects the forecasts too, in case the first try was cut short before it could.
    """
    has_changed = add_batch(context, set_id, batch)
    correct_followers(context, set_id)
    return has_changed
