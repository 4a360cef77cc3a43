"""Dates that an operator published from history: flagging those out of date, and renewing."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from sqlalchemy import ColumnElement, select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.messages import message_as_json, message_from_json
from app.base.problems import Problem
from app.forecasting.corridors.corridor import ANY_ZONE, Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.tables import BaselineRow
from app.forecasting.publishing.service import publish
from app.measuring.history.schemas import HistoryOptions
from app.measuring.history.service import drafts_from_set
from models.arrays import Series
from models.errors import Message
from models.forecast import ChainDay, forecast_chain_day

# Each day's readings shift a forecast a little, which is not worth an operator's time.
_LEAST_MIN, _LEAST_SHARE = 1, 0.05


def from_history(
    session: Session, corridor: Corridor, today: dt.date, *which: ColumnElement[bool]
) -> Sequence[BaselineRow]:
    query = select(BaselineRow).filter_by(corridor_id=corridor.id).order_by(BaselineRow.date)
    coming = query.where(BaselineRow.date >= today, BaselineRow.set_id.is_not(None), *which)
    return session.scalars(coming).all()


def redrafted(
    context: Context, corridor: Corridor, rows: Sequence[BaselineRow]
) -> Iterator[tuple[BaselineRow, BaselineSpec | Message]]:
    """Each as it would be published now with its own options, or why it cannot be."""
    alike = defaultdict(list)
    for row in rows:
        history = row.definition["history"]
        alike[row.set_id or "", history.get("like"), tuple(history.get("picked", ()))].append(row)
    for (set_id, like, picked), own in alike.items():
        options = HistoryOptions.model_validate({"like": like, "days": picked})
        learnt = drafts_from_set(context, corridor, set_id, [row.date for row in own], options)
        for row in own:
            yield row, learnt.drafts.get(row.date) or learnt.refusals[row.date].message


def flag_outdated(context: Context, corridor: Corridor) -> None:
    """The flag also goes again, as when a wrong import is undone."""
    with context.database.read() as session:
        rows = from_history(
            session, corridor, corridor.date_at(context.now()), ~BaselineRow.automatic
        )
    reasons = {
        row: _why_outdated(corridor, row, draft)
        for row, draft in redrafted(context, corridor, rows)
    }
    flags = {row: reason and message_as_json(reason) for row, reason in reasons.items()}
    if changed := [row for row in rows if row.outdated != flags[row]]:
        with changing(context, corridor.id) as (session, _):
            for row in changed:
                same = {
                    "corridor_id": corridor.id,
                    "date": row.date,
                    "published_at": row.published_at,
                }
                session.execute(update(BaselineRow).filter_by(**same).values(outdated=flags[row]))


def outdated_dates(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> dict[str, dict[dt.date, Message]]:
    """The coming ones of these corridors, each with its reason."""
    query = select(BaselineRow.corridor_id, BaselineRow.date, BaselineRow.outdated).where(
        BaselineRow.corridor_id.in_(corridors),
        BaselineRow.date >= now.date() - ANY_ZONE,
        BaselineRow.outdated.is_not(None),
    )
    found = defaultdict[str, dict[dt.date, Message]](dict)
    for corridor_id, date, reason in session.execute(query):
        if reason and date >= corridors[corridor_id].date_at(now):
            found[corridor_id][date] = message_from_json(reason)
    return found


def renew(context: Context, corridor_id: str, date: dt.date | None = None) -> list[dt.date]:
    """Publish again the date, or all, that are flagged. Returns those that were renewed."""
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        rows = from_history(
            session, corridor, corridor.date_at(context.now()), BaselineRow.outdated.is_not(None)
        )
    found = list(redrafted(context, corridor, [row for row in rows if date in (None, row.date)]))
    drafts = {row.date: draft for row, draft in found if isinstance(draft, BaselineSpec)}
    if drafts:
        publish(context, corridor.id, drafts)
    elif found:
        raise Problem(
            "%(reason)s", status=409, field="date", reason=_why_outdated(corridor, *found[0])
        )
    return sorted(drafts)


def _why_outdated(
    corridor: Corridor, row: BaselineRow, draft: BaselineSpec | Message
) -> Message | None:
    if isinstance(draft, Message):
        return Message(
            "It can no longer be made from history, so replace or withdraw it. %(reason)s",
            reason=draft,
        )
    standing = BaselineSpec(**row.definition)
    if (
        standing.history
        and draft.history
        and standing.history.role not in (None, draft.history.role)
    ):
        return Message("The calendar has changed for this date.")
    before_min, after_min = (
        _whole_road_min(corridor, row.date, each) for each in (standing, draft)
    )
    change_min = after_min - before_min
    if (np.abs(change_min) <= np.maximum(_LEAST_SHARE * before_min, _LEAST_MIN)).all():
        return None
    return Message(
        "History now changes a slot’s time by %(minutes)+.0f min.",
        minutes=round(float(max(change_min, key=abs))),
    )


def _whole_road_min(corridor: Corridor, date: dt.date, baseline: BaselineSpec) -> Series:
    timetable = corridor.timetable(date)
    day = ChainDay(timetable.model, baseline.on(corridor.model, timetable))
    course = forecast_chain_day(corridor.model, day).course(corridor.model.entries[0])
    return np.asarray(course.baseline_min[-1])
