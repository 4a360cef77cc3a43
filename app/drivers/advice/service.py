"""Advice for one driver, and the record of what was advised."""

import datetime as dt

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.db.base import Document
from app.drivers.advice.advised import Advised, Option
from app.drivers.advice.deadlines import Search
from app.drivers.advice.schemas import AdviceGiven, AlternativeReply, Reason
from app.forecasting.choices.costs import costs_in_use, first_open_slot
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.cutoffs import cutoff_in
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.responses.tables import ResponseRow, Status
from app.forecasting.responses.trip import Trip
from models.behaviour.advice import Alternative, advise, move_to_other_date
from models.forecast.trips import NOTICED_MIN

ROWS_SEARCHED = 1000


def advice_for(
    session: Session,
    corridor: Corridor,
    forecast: DatedForecast,
    entry: str,
    exit: str,
    own: Slot,
    now: dt.datetime,
    deadline: dt.datetime | None = None,
) -> Advised:
    timetable, trip = forecast.timetable, forecast.trip(entry, exit)
    slots, arrivals = timetable.model, forecast.arrivals(entry, exit)
    unmeasured = [index for index, is_so in enumerate(forecast.unmeasured(entry)) if is_so]
    ends = entry, exit
    search = Search.of(session, corridor, forecast, ends, deadline, now) if deadline else None
    advice = advise(
        forecast.result,
        costs_in_use(session, corridor).model,
        entry,
        exit,
        own.index,
        first_open_slot(timetable, now),
        search.last_min(forecast) if search else None,
        unmeasured,
        slots.index_at(arrivals.cutoffs_min[arrivals.cutoffs_min >= 0]).tolist(),
    )
    reasons: dict[Reason, int | None] = {
        "best": advice.best,
        "nearest": advice.nearest,
        "latest": advice.latest,
    }
    options = [
        _option(forecast, ends, own, each, [why for why, at in reasons.items() if at == each.slot])
        for each in advice.alternatives
    ]
    latest = None if advice.latest is None else timetable.slots[advice.latest]
    if search and (option := _on_the_day_before(search, own)):
        options, latest = [option], option.slot
    entering_min = np.arange(slots.edges_min[own.index], slots.edges_min[own.index + 1] + 1)
    slowest_min = (arrivals.expected(entering_min) - entering_min).max()
    return Advised(
        own=own,
        deadline=deadline,
        trip_min=forecast.revised_min(entry, exit)[own.index],
        is_clear=slowest_min < trip.free_flow_min + NOTICED_MIN,
        is_measured=own.index not in unmeasured,
        in_time=advice.in_time,
        latest=latest,
        options=options,
        search=search,
        cutoff=cutoff_in(arrivals, timetable, own, now),
        holiday_warning=forecast.never_measured,
    )


def _on_the_day_before(search: Search, own: Slot) -> Option | None:
    if (eve := search.eve) is None:
        return None
    ends, timetable = (search.entry, search.exit), eve.timetable
    first_open, unmeasured = first_open_slot(timetable, search.now), eve.unmeasured(search.entry)
    in_time = np.array(timetable.model.edges_min[1:]) <= search.last_min(eve)
    usable = [index for index in np.flatnonzero(in_time)[first_open:] if not unmeasured[index]]
    if not usable:
        return None
    move = move_to_other_date(search.forecast.result, own.index, eve.result, usable[-1], *ends)
    return _option(eve, ends, own, move, ["latest"])


def _option(
    forecast: DatedForecast,
    ends: tuple[str, str],
    own: Slot,
    move: Alternative,
    reasons: list[Reason],
) -> Option:
    timetable = forecast.timetable
    slot, end_min = timetable.slots[move.slot], timetable.model.edges_min[move.slot + 1]
    figures = AlternativeReply(
        start=slot.start,
        direction="earlier" if slot.start < own.start else "later",
        trip_min=forecast.revised_min(*ends)[slot.index],
        saves_min=round(move.saves_min, 2),
        effect_on_others=move.effect_on_others,
        saves_others_min=round(move.saves_others_min, 1),
        arrives_by=timetable.moment_at(float(forecast.arrivals(*ends).latest(end_min))),
        shift_min=(slot.start - own.start).total_seconds() / 60,
        reasons=reasons,
    )
    return Option(slot, figures)


def advice_given(session: Session, corridor: Corridor) -> list[AdviceGiven]:
    """What the current ones among the latest counted responses were advised, newest first."""
    latest = select(ResponseRow.id).filter_by(corridor_id=corridor.id, status=Status.COUNTED)
    query = select(ResponseRow).where(
        ResponseRow.id.in_(latest.order_by(ResponseRow.id.desc()).limit(ROWS_SEARCHED)),
        ResponseRow.ended_at.is_(None),
        ResponseRow.advice.is_not(None),
    )
    return [
        _given(corridor, row, row.advice or {})
        for row in session.scalars(query.order_by(ResponseRow.id.desc()))
    ]


def _given(corridor: Corridor, row: ResponseRow, advice: Document) -> AdviceGiven:
    slot = Trip.of(corridor, row).chosen
    starts = [each["start"] for each in advice["alternatives"]]
    followed = slot is not None and slot.start.isoformat() in starts
    return AdviceGiven(
        response=row.id, chosen=slot.start if slot else None, followed=followed, **advice
    )
