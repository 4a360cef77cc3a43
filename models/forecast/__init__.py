"""The two-way forecast of Akahane and Katoh. docs/method.md explains it."""

from models.forecast.approach import Approach, Interchange, Merge, Section
from models.forecast.baseline import Baseline, Demand, QueueLengths, TravelTimes
from models.forecast.chain import Bottleneck, Chain
from models.forecast.counts import CountTable, ResponseCount
from models.forecast.day import ChainDay, Day, Method, Parameters
from models.forecast.drops import CapacityDrop
from models.forecast.engine import LOOKBACK_DAYS, Forecast
from models.forecast.measured import MeasuredTimes
from models.forecast.scoring import LARGE_ERROR_MIN, Score, score
from models.forecast.slots import Slots
from models.forecast.traffic import Traffic
from models.forecast.trips import ChainForecast, TripTimes, forecast_chain_date, forecast_chain_day

__all__ = [
    "LARGE_ERROR_MIN",
    "LOOKBACK_DAYS",
    "Approach",
    "Baseline",
    "Bottleneck",
    "CapacityDrop",
    "Chain",
    "ChainDay",
    "ChainForecast",
    "CountTable",
    "Day",
    "Demand",
    "Forecast",
    "Interchange",
    "MeasuredTimes",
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
    "TripTimes",
    "forecast_chain_date",
    "forecast_chain_day",
    "score",
]
