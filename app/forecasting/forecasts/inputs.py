"""All that some dates' forecasts depend on: loading it, and keeping it up to date."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.forecasting.changes.steps import CountChange
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import ParameterChoices
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.drops import drops_by_date
from app.forecasting.forecasts.tables import BaselineRow, CountRow
from models.forecast import LOOKBACK_DAYS, ChainDay, CountTable, ResponseCount, forecast_chain_date

Heads = Counter[tuple[dt.date, dt.date, str]]


@dataclass(frozen=True)
class Inputs:
    """`queued` are the dates whose queues matter, and `answered` those whose counts do.

    `days` has the responses' weights, and `heads` their number by planned date, chosen date and
    entry.
    """

    corridor: Corridor
    days: dict[dt.date, ChainDay]
    heads: Heads
    baselines: Mapping[dt.date, BaselineSpec]
    example_dates: frozenset[dt.date]
    queued: set[dt.date]
    answered: set[dt.date]

    def forecast(self, date: dt.date) -> DatedForecast:
        planned_at, moved_in = Counter[str](), 0
        for (planned, chosen, entry), responses in self.heads.items():
            planned_at[entry] += responses * (planned == date)
            moved_in += responses * (planned != date == chosen and planned in self.days)
        return DatedForecast(
            corridor=self.corridor.spec,
            timetable=self.corridor.timetable(date),
            baseline=self.baselines[date],
            result=forecast_chain_date(self.corridor.model, self.days, date),
            example=self.corridor.spec.example or date in self.example_dates,
            planned_at=planned_at,
            moved_in=moved_in,
        )

    def only_for(self, date: dt.date) -> "Inputs":
        """Without the dates that were loaded along with it, whose answers then leave it alone."""
        queued = _with_days_before([date])
        answered = queued | {planned for planned, chosen, _ in self.heads if chosen in queued}
        days = {day: self.days[day] for day in _with_days_before(answered) if day in self.days}
        heads = Heads({key: n for key, n in self.heads.items() if key[0] in answered})
        return replace(self, days=days, heads=heads, queued=queued, answered=answered)

    def after(self, changes: Iterable[CountChange]) -> "Inputs | None":
        """Itself if the changes do not matter, and None if they bring in another date."""
        changed: dict[dt.date, ChainDay] = {}
        heads = self.heads.copy()
        for change in changes:
            planned, chosen = map(dt.date.fromordinal, (change.planned_date, change.chosen_date))
            if planned not in self.answered and chosen in self.queued:
                return None
            if planned in self.answered and (day := changed.get(planned) or self.days.get(planned)):
                slots = change.planned_slot, change.chosen_slot
                count = ResponseCount(change.entry, *slots, change.weight, (chosen - planned).days)
                changed[planned] = replace(day, counts=CountTable.of(day.counts).plus(count))
                heads[planned, chosen, change.entry] += change.responses
        return replace(self, days=self.days | changed, heads=heads) if changed else self


def load_inputs(
    session: Session,
    corridor: Corridor,
    dates: Collection[dt.date],
    drafts: Mapping[dt.date, BaselineSpec] | None = None,
) -> Inputs:
    """`drafts` stand in for the stored baselines of their dates."""
    queued = _with_days_before(dates)
    origins = session.scalars(
        select(CountRow.planned_date)
        .where(CountRow.corridor_id == corridor.id, CountRow.chosen_date.in_(queued))
        .distinct()
    )
    answered = queued | set(origins)
    counts, heads = _counts(session, corridor, answered)
    baselines = session.scalars(
        select(BaselineRow).where(
            BaselineRow.corridor_id == corridor.id,
            BaselineRow.date.in_(_with_days_before(answered)),
        )
    ).all()
    specs = {row.date: BaselineSpec(**row.definition) for row in baselines} | dict(drafts or {})
    choices = {row.date: ParameterChoices(**row.parameters) for row in baselines}
    days, drops = {}, drops_by_date(session, corridor, specs)
    for date, spec in specs.items():
        timetable = corridor.timetable(date)
        parameters = choices.get(date, ParameterChoices()).over(corridor.parameters)
        table = CountTable.of(counts[date])
        given, ranges = spec.on(corridor.model, timetable), spec.ranges_on(timetable)
        days[date] = ChainDay(timetable.model, given, parameters, table, drops[date], ranges)
    examples = frozenset(row.date for row in baselines if row.example).difference(drafts or ())
    return Inputs(corridor, days, heads, specs, examples, queued, answered)


def _with_days_before(dates: Iterable[dt.date]) -> set[dt.date]:
    return {date - dt.timedelta(back) for date in dates for back in range(LOOKBACK_DAYS + 1)}


def _counts(
    session: Session, corridor: Corridor, dates: set[dt.date]
) -> tuple[defaultdict[dt.date, list[ResponseCount]], Heads]:
    rows = session.execute(
        select(CountRow.__table__).where(
            CountRow.corridor_id == corridor.id,
            CountRow.planned_date.in_(dates),
            CountRow.responses > 0,
        )
    )
    counts, heads = defaultdict(list), Heads()
    for _, planned, entry, planned_slot, chosen, chosen_slot, responses, weight in rows:
        days_later = (chosen - planned).days
        counts[planned].append(ResponseCount(entry, planned_slot, chosen_slot, weight, days_later))
        heads[planned, chosen, entry] += responses
    return counts, heads
