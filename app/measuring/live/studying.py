"""What a set's history says of a corridor: coming dates, past ones, and how to correct today."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field

from app.base.context import Context
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.baselines import BaselineSpec
from app.measuring.actuals.service import DatedActuals
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.store import find_set, load_survey
from app.measuring.history.schemas import HistoryOptions
from app.measuring.history.service import drafts_of, measured_actuals, road_history
from models.errors import Message
from models.live.learning import learn_lessons
from models.live.lessons import DEFAULT_LESSONS, Lessons

_NO_HISTORY = Message(
    "The set has no history yet, so no date is published from it. Publish the dates yourself "
    "meanwhile: live readings correct those too."
)


@dataclass(frozen=True)
class Study:
    drafts: dict[dt.date, BaselineSpec] = field(default_factory=dict)
    actuals: DatedActuals = ()
    lessons: Lessons = DEFAULT_LESSONS
    notes: list[Message] = field(default_factory=list)


def study(
    context: Context, road: Road, set_id: str, dates: Sequence[dt.date], first_to_score: dt.date
) -> Study:
    """From whole days only, which is how the hindcast tests a forecast."""
    yesterday, known = road.date_at(context.now()) - dt.timedelta(1), find_set(context, set_id)
    if not (known and known.first_date and known.first_date <= yesterday):
        return Study(notes=[_NO_HISTORY] if dates else [])
    survey, calendar = load_survey(context, set_id), Calendar.of(road.spec)
    history = road_history(survey, road)
    context.report(Message("Forecasting the coming dates…"))
    outlooks = {date: history.outlook(calendar.day(date), yesterday) for date in dates}
    drafts = drafts_of(
        survey, road, set_id, history, list(filter(None, outlooks.values())), HistoryOptions()
    )
    notes = []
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
    actuals = measured_actuals(survey, road, context.now(), first_to_score, yesterday)
    return Study(drafts, actuals, learn_lessons(history, yesterday), notes)
