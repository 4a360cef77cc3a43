"""A forecast as the API gives it."""

import datetime as dt

from app.base.db.base import Document
from app.forecasting.forecasts.dated import DatedForecast, hundredths, incident_warning, or_none
from app.forecasting.forecasts.live import TripNow
from app.forecasting.forecasts.notices import notices_of
from app.forecasting.forecasts.schemas import ForecastReply, NowReply, StandingQueue
from models.forecast import Traffic, TripTimes
from models.forecast.lengths import whole_queue_km


def forecast_reply(
    forecast: DatedForecast, entry: str, exit: str, now: dt.datetime | None = None
) -> ForecastReply:
    return ForecastReply(**forecast_document(forecast, entry, exit, now))


def forecast_document(
    forecast: DatedForecast, entry: str, exit: str, now: dt.datetime | None = None
) -> Document:
    """The same fields without their model, which would cost as much again."""
    chain, result = forecast.corridor.model, forecast.result
    trip = forecast.trip(entry, exit)
    bottlenecks = {name: _bottleneck(name, forecast) for name in result.bottlenecks}
    own = bottlenecks[next(iter(chain.ahead(entry)), chain.last).id]
    live = {
        "measured_until": forecast.measured_until,
        "now": _now(TripNow.of(forecast, entry, exit, now) if now else None),
    }
    return {
        "corridor": forecast.corridor.id,
        "date": forecast.date,
        "entry": entry,
        "exit": exit,
        "method": forecast.parameters.method,
        "example": forecast.example,
        "respondents": forecast.respondents,
        "weight": round(result.respondents, 2),
        "moved_in": forecast.moved_in,
        "alpha": own["alpha"],
        "beta": own["beta"],
        "trip_free_flow_min": round(trip.free_flow_min, 2),
        "baseline_total_delay_vh": round(result.baseline_total_delay_vh, 1),
        "total_delay_vh": round(result.total_delay_vh, 1),
        "bottlenecks": list(bottlenecks.values()),
        "basis": forecast.basis and forecast.basis.reply,
        **{name: value for name, value in live.items() if value},
        "warnings": _warnings(forecast, (entry, exit), now),
        "slots": _slots(forecast, entry, exit, trip),
    }


def _warnings(forecast: DatedForecast, ends: tuple[str, str], now: dt.datetime | None) -> list[str]:
    """Of the incidents, only those that concern the trip."""
    notices = notices_of(forecast, forecast.drops, ends, now)
    told = [f"{incident_warning(each.drop)} {each.sentence(now)}" for each in notices]
    return [*map(str, forecast.model_warnings), *told]


def _slots(forecast: DatedForecast, entry: str, exit: str, trip: TripTimes) -> list[Document]:
    chain, result = forecast.corridor.model, forecast.result
    link = (chain.passed(entry, exit) or chain.links)[-1]
    last = result.bottlenecks[link.id]
    columns = {
        "start": forecast.timetable.starts_as_text,
        "baseline_demand_vph": _demand_vph(last.baseline, entry),
        "demand_vph": _demand_vph(last.revised, entry),
        "baseline_queue_km": hundredths(whole_queue_km(result, entry, link, of_baseline=True)),
        "queue_km": hundredths(whole_queue_km(result, entry, link)),
        "baseline_trip_min": hundredths(trip.baseline_min),
        "trip_min": hundredths(trip.revised_min),
        "trip_low_min": or_none(trip.low_min),
        "trip_high_min": or_none(trip.high_min),
        "queues": _queues(trip),
        "slow_min": hundredths(trip.slow_min),
        "unmeasured": forecast.unmeasured(entry),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _now(trip: TripNow | None) -> NowReply | None:
    if trip is None:
        return None
    minutes, low_min, high_min = trip.leaving
    return NowReply(
        trip_min=round(minutes, 2),
        trip_low_min=low_min and round(low_min, 2),
        trip_high_min=high_min and round(high_min, 2),
        queues=[
            StandingQueue(from_km=q.from_km, to_km=q.to_km, speed_kmh=q.speed_kmh)
            for q in trip.queues
        ],
        feed_is_quiet=trip.is_quiet,
    )


def _bottleneck(name: str, dated: DatedForecast) -> Document:
    forecast = dated.result.bottlenecks[name]
    return {
        "id": name,
        "respondents": dated.respondents_at(name),
        "weight": round(forecast.respondents, 2),
        "alpha": float(f"{forecast.alpha:.6g}"),
        "beta": float(f"{forecast.beta:.6g}"),
        "baseline_total_delay_vh": round(forecast.baseline.total_delay_vh, 1),
        "total_delay_vh": round(forecast.revised.total_delay_vh, 1),
    }


def _demand_vph(traffic: Traffic, entry: str) -> list[float]:
    """An entry past the bottleneck has the demand of the slots themselves."""
    is_before = entry in traffic.approach.entries
    return list(traffic.demand_vph(entry if is_before else None).round(1).tolist())


def _queues(trip: TripTimes) -> list[list[Document]]:
    by_slot: list[list[Document]] = [[] for _ in trip.revised_min]
    for name, lengths_km, delays_min in trip.queues:
        rows = zip(by_slot, hundredths(lengths_km), hundredths(delays_min), strict=True)
        for met, km, delay_min in rows:
            if delay_min:
                met.append({"bottleneck": name, "km": km, "delay_min": delay_min})
    return by_slot
