"""A set that is made without a file, for a feed to fill."""

from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.forecasting.corridors.service import new_version
from app.measuring.detectors import blocks, hours
from app.measuring.detectors.formats.placing import step_min_for
from app.measuring.detectors.store import check_fits, find_row, open_row
from app.measuring.detectors.tables import SetRow
from models.errors import Message


def save_set(context: Context, set_id: str, timezone: str, interval_min: int) -> None:
    with context.database.write() as session:
        define_set(context, session, set_id, timezone, 60 * interval_min)


def create_set(context: Context, set_id: str, timezone: str, interval_min: int) -> None:
    """It never changes a set. A repeat finds the set empty and as asked for, which is no fault."""
    asked = timezone, 60 * interval_min
    with context.database.write() as session:
        if not (row := find_row(session, set_id, lock=True)):
            define_set(context, session, set_id, *asked)
        elif len(hours.posts_of(session, row)) or (row.timezone, feed_interval_s(row)) != asked:
            raise Problem(
                "There is a set “%(name)s” already. Choose another id, or open its Feed page.",
                status=409,
                field="set",
                name=set_id,
            )


def define_set(
    context: Context, session: Session, set_id: str, timezone: str, interval_s: int
) -> SetRow:
    """`interval_s` is that of the feed's readings. A set with a history keeps its own beside it."""
    row = open_row(session, set_id, timezone)
    step_min = row.summary["interval_min"] if row.summary["readings"] else step_min_for(interval_s)
    check_fits(interval_s, step_min, "interval_min")
    summary = row.summary | {"interval_min": step_min, "feed_interval_s": interval_s}
    if summary != row.summary:
        row.summary, row.version = summary, new_version()
        if not summary["readings"]:
            hours.count_again(session, row, blocks.nothing(row))
        done = Message("Saved the detector set “%(name)s”.", name=set_id)
        audit.log(context, session, "detectors.saved", None, done)
    return row


def feed_interval_s(row: SetRow) -> int:
    return int(row.summary.get("feed_interval_s", 60 * row.summary["interval_min"]))
