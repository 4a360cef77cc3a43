import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from app.forecasting.corridors.schemas import CorridorSpec
from benchmarks.behaviour import FIG_3_DAY
from models.forecast import (
    CapacityDrop,
    Day,
    Demand,
    Parameters,
    Slots,
)
from models.forecast.engine import forecast_day
from tests.support.corridors import TOMEI_MODEL, plain_road
from tests.support.single import forecast_date, travel_min

ROAD = CorridorSpec(**plain_road()).model.last
QUIET = Day(Slots.regular(60), Demand((1500,) * 24))


def with_drops(*drops, day=QUIET):
    return replace(day, drops=tuple(CapacityDrop(*drop) for drop in drops))


@pytest.mark.parametrize("method", ["conserving", "paper"])
def test_a_drop_queues_as_worked_by_hand(method):
    day = replace(with_drops((600, 720, 1000)), parameters=Parameters(method))
    forecast = forecast_day(ROAD, day)
    # Due at 10:30, 250 vehicles wait at 1,000 an hour. At 11:30 there are 750, of whom the last
    # 250 pass at full capacity. At 12:30, 250 are left.
    assert travel_min(forecast.revised, "west")[8:13] == pytest.approx([60, 75, 95, 65, 60])
    # The backlog is a triangle: 1,000 vehicles high, and 2 h 40 min long.
    assert forecast.revised.total_delay_vh == pytest.approx(1000 * 8 / 3 / 2, rel=0.002)
    assert forecast.revised.queue_km("west")[10] == pytest.approx(750 / (150 - 50))
    assert forecast.baseline.total_delay_vh == 0


def test_a_closure_holds_even_those_who_join_inside_the_queue():
    revised = forecast_day(ROAD, with_drops((600, 840, 0))).revised
    # Joining at 13:30, behind a queue that fills the 30 km and takes 90 min once it moves.
    assert travel_min(revised, "middle")[13] == pytest.approx(30 + 90, abs=0.01)
    assert np.diff(travel_min(revised, "middle") + QUIET.slots.middles_min).min() >= 0


def test_the_lowest_of_overlapping_drops_holds():
    both = forecast_day(ROAD, with_drops((600, 720, 1000), (630, 700, 2000))).revised
    alone = forecast_day(ROAD, with_drops((600, 720, 1000))).revised
    assert travel_min(both, "west") == pytest.approx(travel_min(alone, "west"))


def test_a_drop_above_a_merge_delays_only_those_who_come_after_it_begins():
    forecast = forecast_day(TOMEI_MODEL, with_drops((1080, 1140, 2500), day=FIG_3_DAY))
    added_min = travel_min(forecast.revised, "numazu") - travel_min(forecast.baseline, "numazu")
    assert added_min[:16] == pytest.approx(0, abs=1e-6)
    # Half an hour of capacity is lost.
    assert added_min[18:21] == pytest.approx(30, abs=0.1)


def test_the_queue_of_a_late_drop_carries_into_the_next_date():
    first, second = dt.date(2027, 8, 7), dt.date(2027, 8, 8)
    days = {first: with_drops((1320, 1440, 0)), second: QUIET}
    # 3,000 vehicles wait at midnight, and 1,500 of them at 01:00.
    assert travel_min(forecast_date(ROAD, days, second).revised, "middle")[0] == pytest.approx(
        60, abs=0.01
    )
