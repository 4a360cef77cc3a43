"""A forecast as it is kept for scoring."""

from app.base.db.base import Document
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.dated import DatedForecast, hundredths
from app.forecasting.forecasts.tables import FrozenRow
from models.forecast.lengths import last_queue_km

# The pairs grow with the square of the interchanges.
_MOST_INTERCHANGES_IN_FULL = 25


def frozen(road: Road, forecast: DatedForecast) -> FrozenRow:
    """Every trip, or on a very long road, those from its start and those to its end."""
    chain, stops = road.model, list(road.names)
    entries: Document = {}
    for entry in stops:
        is_in_full = len(stops) <= _MOST_INTERCHANGES_IN_FULL or entry == stops[0]
        exits = chain.exits(entry)[0 if is_in_full else -1 :]
        entries[entry] = {"trips": {exit: kept_trip(forecast, entry, exit) for exit in exits}}
        if entry in chain.entries:
            entries[entry] |= kept_trip(forecast, entry, None)
    return FrozenRow(
        corridor_id=road.id, date=forecast.date, respondents=forecast.respondents, entries=entries
    )


def kept_trip(forecast: DatedForecast, entry: str, exit: str | None) -> Document:
    """The queue is the last bottleneck's whole one, or with an exit, all that is driven through."""
    trip = forecast.uncorrected.trip(entry, exit)
    if exit:
        queue_km = sum((queue.km for queue in trip.queues), 0 * trip.revised_min)
    else:
        queue_km = last_queue_km(forecast.uncorrected.result, entry)
    return {
        "baseline_min": hundredths(trip.baseline_min),
        "revised_min": hundredths(trip.revised_min),
        "queue_km": hundredths(queue_km),
    }


def find_kept_trip(row: FrozenRow, entry: str, exit: str | None) -> Document | None:
    kept: Document = row.entries.get(entry, {})
    trip: Document = kept.get("trips", {}).get(exit, {}) if exit else kept
    return trip if "revised_min" in trip else None
