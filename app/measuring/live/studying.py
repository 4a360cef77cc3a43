"""What a set's history says of a corridor: coming dates, past ones, and how to correct today."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal, get_args

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.messages import message_as_json, message_from_json
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.baselines import BaselineSpec
from app.measuring.actuals.service import DatedActuals
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.store import find_set
from app.measuring.history.notes import fault_notes, lost_stretch_notes, shortening_notes
from app.measuring.history.saved import SavedHistory
from app.measuring.history.schemas import HistoryOptions
from app.measuring.history.service import drafts_of, measured_actuals
from app.measuring.history.tables import LearntRow
from app.measuring.live.tables import FollowingRow
from models.errors import Message
from models.live.coefficients import DEFAULT_COEFFICIENTS, Coefficients

StationConcern = Literal["faulty_station", "unmeasured_stretch"]

_NO_HISTORY = Message(
    "The set has no history yet, so no date is published from it. Publish the dates yourself "
    "meanwhile: live readings correct those too."
)


@dataclass(frozen=True)
class Study:
    drafts: dict[dt.date, BaselineSpec] = field(default_factory=dict)
    actuals: DatedActuals = ()
    coefficients: Coefficients = DEFAULT_COEFFICIENTS
    notes: list[Message] = field(default_factory=list)


def study(
    context: Context,
    corridor: Corridor,
    set_id: str,
    dates: Sequence[dt.date],
    first_to_score: dt.date,
) -> Study:
    """From whole days only, which is how the hindcast tests a forecast."""
    yesterday, known = corridor.date_at(context.now()) - dt.timedelta(1), find_set(context, set_id)
    if not (known and known.first_date and known.first_date <= yesterday):
        with context.database.write() as session:
            session.execute(delete(LearntRow).filter_by(corridor_id=corridor.id, part="concerns"))
        return Study(notes=[_NO_HISTORY] if dates else [])
    saved, calendar = SavedHistory(context, corridor, set_id), Calendar.of(corridor.spec)
    saved.learn(yesterday)
    history = saved.history
    context.report(Message("Forecasting the coming dates…"))
    outlooks = {date: history.outlook(calendar.day(date), yesterday) for date in dates}
    drafts = drafts_of(corridor, set_id, list(filter(None, outlooks.values())), HistoryOptions())
    days = history.known(yesterday)
    concerns = {
        "faulty_station": list(fault_notes(history, days)),
        "unmeasured_stretch": list(lost_stretch_notes(history, days)),
    }
    saved.keep_concerns({kind: list(map(message_as_json, own)) for kind, own in concerns.items()})
    notes = [*shortening_notes(history, days), *chain(*concerns.values())]
    if lacking := [date for date, outlook in outlooks.items() if outlook is None]:
        notes.append(
            Message(
                "Dates that are not published, since the history has no day like them: "
                "%(count)s, the first on %(date)s.",
                count=len(lacking),
                date=lacking[0],
            )
        )
    context.report(Message("Learning the correction…"))
    actuals = measured_actuals(context, corridor, set_id, first_to_score, yesterday)
    return Study(drafts, actuals, saved.coefficients(yesterday), notes)


def station_concerns(session: Session) -> Iterator[tuple[StationConcern, str, str, Message]]:
    """From each following corridor's last study: the kind, the corridor, its set and the fault."""
    is_followed = (FollowingRow.corridor_id == LearntRow.corridor_id) & (
        FollowingRow.set_id == LearntRow.set_id
    )
    rows = select(LearntRow).filter_by(part="concerns").join(FollowingRow, is_followed)
    for row in session.scalars(rows.order_by(LearntRow.corridor_id)):
        for kind in get_args(StationConcern):
            for stored in row.about[kind]:
                yield kind, row.corridor_id, row.set_id, message_from_json(stored)
