"""A queue as road companies announce it: start, peak time or span, peak length, end."""

from app.base.fields import clock_text
from app.base.files.clocks import DAY_MIN
from app.forecasting.forecasts.baselines import QueueBaseline, QueuePoint
from models.errors import InputError


def announced_queue(
    start_min: float, peak_min: tuple[float, float], peak_km: float, end_min: float
) -> QueueBaseline:
    """The queue grows and shrinks steadily. An end in the small hours may be written 01:00."""
    first_min, last_min = peak_min
    if start_min >= DAY_MIN:
        raise InputError("The queue must start before 24:00.", field="start")
    if end_min <= start_min:
        first_min, last_min, end_min = (
            time + DAY_MIN * (time <= start_min) for time in (first_min, last_min, end_min)
        )
    if not round(start_min) < round(first_min) <= round(last_min) < round(end_min):
        raise InputError("The peak must lie between the start and the end.", field="peak")
    if round(end_min) >= 2 * DAY_MIN:
        raise InputError("The queue must end on the next day at the latest.", field="end")
    if not 0 < peak_km <= 500:
        raise InputError("The length must be above 0 and at most 500 km.", field="peak_km")
    lengths = {start_min: 0.0, first_min: peak_km, last_min: peak_km, end_min: 0.0}
    by_time = {clock_text(time): km for time, km in lengths.items()}
    return QueueBaseline(queue_km=[QueuePoint(time=time, km=km) for time, km in by_time.items()])
