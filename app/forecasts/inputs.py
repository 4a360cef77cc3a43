"""Load all that some dates' forecasts depend on."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.corridors.road import Road
from app.corridors.schemas import ParameterChoices
from app.forecasts.dated import DatedForecast
from app.forecasts.schemas import BaselineSpec
from app.forecasts.tables import BaselineRow
from app.incidents.lookup import drops_by_date
from app.responses.tables import CountRow
from models.forecast import LOOKBACK_DAYS, Day, ResponseCount, forecast_date


@dataclass(frozen=True)
class Inputs:
    road: Road
    days: dict[dt.date, Day]
    example_dates: frozenset[dt.date]

    def forecast(self, date: dt.date) -> DatedForecast:
        return DatedForecast(
            corridor=self.road.spec,
            timetable=self.road.timetable(date),
            parameters=self.days[date].parameters,
            result=forecast_date(self.road.model, self.days, date),
            example=self.road.spec.example or date in self.example_dates,
        )


def load_inputs(
    session: Session,
    road: Road,
    dates: Collection[dt.date],
    drafts: Mapping[dt.date, BaselineSpec] | None = None,
) -> Inputs:
    """`drafts` stand in for the stored baselines of their dates."""
    queued = _with_days_before(dates)
    origins = session.scalars(
        select(CountRow.planned_date)
        .where(CountRow.corridor_id == road.id, CountRow.chosen_date.in_(queued))
        .distinct()
    )
    answered = queued | set(origins)
    counts = _counts(session, road, answered)
    baselines = session.scalars(
        select(BaselineRow).where(
            BaselineRow.corridor_id == road.id, BaselineRow.date.in_(_with_days_before(answered))
        )
    ).all()
    specs = {row.date: BaselineSpec(**row.definition) for row in baselines} | dict(drafts or {})
    choices = {row.date: ParameterChoices(**row.parameters) for row in baselines}
    days, drops = {}, drops_by_date(session, road, specs)
    for date, spec in specs.items():
        timetable = road.timetable(date)
        parameters = choices.get(date, ParameterChoices()).over(road.parameters)
        days[date] = Day(
            timetable.model, spec.on(timetable), parameters, tuple(counts[date]), drops[date]
        )
    examples = {row.date for row in baselines if row.example}
    return Inputs(road, days, frozenset(examples.difference(drafts or ())))


def _with_days_before(dates: Iterable[dt.date]) -> set[dt.date]:
    return {date - dt.timedelta(back) for date in dates for back in range(LOOKBACK_DAYS + 1)}


def _counts(
    session: Session, road: Road, dates: set[dt.date]
) -> defaultdict[dt.date, list[ResponseCount]]:
    rows = session.execute(
        select(CountRow.__table__).where(
            CountRow.corridor_id == road.id,
            CountRow.planned_date.in_(dates),
            CountRow.responses > 0,
        )
    )
    counts = defaultdict(list)
    for row in rows:
        days_later = (row.chosen_date - row.planned_date).days
        counts[row.planned_date].append(
            ResponseCount(row.entry, row.planned_slot, row.chosen_slot, row.responses, days_later)
        )
    return counts
