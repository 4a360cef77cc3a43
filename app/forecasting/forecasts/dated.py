"""A computed forecast with its place and date, and its form as a reply."""

import datetime as dt
from dataclasses import dataclass

from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.timetable import Slot, Timetable
from app.forecasting.forecasts.schemas import ForecastReply, ForecastSlot, FromHistory
from models.forecast import Forecast, Parameters, Traffic


@dataclass(frozen=True)
class DatedForecast:
    corridor: CorridorSpec
    timetable: Timetable
    parameters: Parameters
    result: Forecast
    example: bool
    history: FromHistory | None = None

    @property
    def date(self) -> dt.date:
        return self.timetable.date

    @property
    def respondents(self) -> int:
        return round(self.result.respondents)

    @property
    def worst_delay_min(self) -> float:
        return self.peak_of(self.result.revised)[0]

    def peak_of(self, traffic: Traffic) -> tuple[float, Slot | None]:
        """The worst delay from the farthest entry, and its slot unless the whole day is clear."""
        entry = self.corridor.model.entries[0]
        minutes = traffic.travel_min(entry)
        delay_min = max(float(minutes.max()) - self.free_flow_min(entry), 0)
        return delay_min, self.timetable.slots[int(minutes.argmax())] if delay_min >= 0.5 else None

    def free_flow_min(self, entry: str) -> float:
        model = self.corridor.model
        return float(model.free_flow_min(model.entry_distance_km(entry)))

    def baseline_min(self, entry: str) -> list[float]:
        return list(self.result.baseline.travel_min(entry).round(2).tolist())

    def revised_min(self, entry: str) -> list[float]:
        return list(self.result.revised.travel_min(entry).round(2).tolist())

    def range_min(self, entry: str) -> tuple[list[float | None], list[float | None]]:
        """Each slot's low and high end. The range moves with the revised time."""
        slots = len(self.timetable.slots)
        for usual in self.history.ranges if self.history else ():
            # A corridor's slots may have been changed since.
            if usual.entry == entry and len(usual.low) == len(usual.high) == slots:
                rows = zip(self.revised_min(entry), usual.low, usual.high, strict=True)
                ends = [
                    (round(minutes * low, 2), round(minutes * high, 2))
                    if low is not None and high is not None
                    else (None, None)
                    for minutes, low, high in rows
                ]
                return [low for low, _ in ends], [high for _, high in ends]
        return [None] * slots, [None] * slots

    def reply(self, entry: str) -> ForecastReply:
        baseline, revised = self.result.baseline, self.result.revised
        low_min, high_min = self.range_min(entry)
        columns = {
            "low_min": low_min,
            "high_min": high_min,
            "baseline_min": self.baseline_min(entry),
            "revised_min": self.revised_min(entry),
            "baseline_demand_vph": baseline.demand_vph(entry).round(1).tolist(),
            "demand_vph": revised.demand_vph(entry).round(1).tolist(),
            "baseline_queue_km": baseline.queue_km(entry).round(2).tolist(),
            "queue_km": revised.queue_km(entry).round(2).tolist(),
            "start": [slot.start for slot in self.timetable.slots],
        }
        rows = zip(*columns.values(), strict=True)
        return ForecastReply(
            corridor=self.corridor.id,
            date=self.date,
            entry=entry,
            method=self.parameters.method,
            example=self.example,
            respondents=self.respondents,
            alpha=float(f"{self.result.alpha:.6g}"),
            beta=float(f"{self.result.beta:.6g}"),
            free_flow_min=round(self.free_flow_min(entry), 2),
            baseline_total_delay_vh=round(baseline.total_delay_vh, 1),
            total_delay_vh=round(revised.total_delay_vh, 1),
            warnings=[str(warning) for warning in self.result.warnings],
            slots=[ForecastSlot(**dict(zip(columns, row, strict=True))) for row in rows],
        )
