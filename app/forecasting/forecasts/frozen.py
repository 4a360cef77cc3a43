"""A forecast as it is kept for scoring."""

from app.base.db.base import Document
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.dated import DatedForecast, hundredths
from app.forecasting.forecasts.tables import FrozenRow
from models.forecast.lengths import whole_queue_km

# The pairs grow with the square of the interchanges.
_MOST_INTERCHANGES_IN_FULL = 25


def frozen(corridor: Corridor, forecast: DatedForecast) -> FrozenRow:
    """Every trip by entry and exit. On a very long road, those from its start or to its end."""
    chain, stops = corridor.model, list(corridor.names)
    entries: Document = {}
    for entry in stops:
        is_in_full = len(stops) <= _MOST_INTERCHANGES_IN_FULL or entry == stops[0]
        heads = [name for name, link in chain.bottleneck_exits.items() if entry in link.entries]
        entries[entry] = {
            exit: kept_trip(forecast, entry, exit)
            for exits in (chain.exits(entry), heads)
            for exit in exits[0 if is_in_full else -1 :]
        }
    return FrozenRow(
        corridor_id=corridor.id,
        date=forecast.date,
        respondents=forecast.respondents,
        entries=entries,
    )


def kept_trip(forecast: DatedForecast, entry: str, exit: str) -> Document:
    """The queue is all that is driven through, or for a trip to a bottleneck, its whole one."""
    trip = forecast.uncorrected.trip(entry, exit)
    if link := forecast.corridor.model.bottleneck_exits.get(exit):
        queue_km = whole_queue_km(forecast.uncorrected.result, entry, link)
    else:
        queue_km = sum((queue.km for queue in trip.queues), 0 * trip.revised_min)
    return {
        "baseline_min": hundredths(trip.baseline_min),
        "revised_min": hundredths(trip.revised_min),
        "queue_km": hundredths(queue_km),
    }
