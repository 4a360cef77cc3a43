"""Every batch comes through here, whether it was pushed or fetched."""

from app.base.context import Context
from app.measuring.detectors.recent import Batch, add_batch


def take_batch(context: Context, set_id: str, batch: Batch) -> bool:
    """Returns whether it changed anything."""
    return add_batch(context, set_id, batch)
