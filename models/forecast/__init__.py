"""The two-way forecast of Akahane and Katoh. docs/method.md explains it."""

from models.forecast.baseline import Baseline, Demand, QueueLengths, TravelTimes
from models.forecast.corridor import Corridor, Interchange, Merge, Section
from models.forecast.counts import CountTable, ResponseCount
from models.forecast.day import Day, Method, Parameters
from models.forecast.drops import CapacityDrop
from models.forecast.engine import LOOKBACK_DAYS, Forecast, forecast_date, forecast_day
from models.forecast.scoring import LARGE_ERROR_MIN, Score, score
from models.forecast.slots import Slots
from models.forecast.traffic import Traffic

__all__ = [
    "LARGE_ERROR_MIN",
    "LOOKBACK_DAYS",
    "Baseline",
    "CapacityDrop",
    "Corridor",
    "CountTable",
    "Day",
    "Demand",
    "Forecast",
    "Interchange",
    "Merge",
    "Method",
    "Parameters",
    "QueueLengths",
    "ResponseCount",
    "Score",
    "Section",
    "Slots",
    "Traffic",
    "TravelTimes",
    "forecast_date",
    "forecast_day",
    "score",
]
