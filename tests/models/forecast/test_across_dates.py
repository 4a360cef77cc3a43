import datetime as dt
from dataclasses import replace

import pytest

from app.forecasting.corridors.schemas import CorridorSpec
from models.forecast import (
    CapacityDrop,
    CountTable,
    Day,
    Demand,
    Parameters,
    QueueLengths,
    ResponseCount,
    Slots,
    TravelTimes,
)
from models.forecast.engine import forecast_day
from tests.support.corridors import TOMEI_MODEL, plain_road
from tests.support.single import forecast_date, travel_min

PLAIN = CorridorSpec(**plain_road()).model.last
HOURS = Slots.regular(60)
FIRST, SECOND, THIRD = (dt.date(2027, 8, day) for day in (7, 8, 9))
QUIET = Day(HOURS, Demand((1500,) * 24), Parameters(alpha_max=0))
LATE_QUEUE = replace(QUIET, baseline=QueueLengths((18 * 60, 23 * 60, 29 * 60), (0, 30, 0)))
LATE_RUSH = replace(QUIET, baseline=Demand((1500,) * 22 + (6000, 6000)))


def added_vehicles(days, date):
    forecast = forecast_date(PLAIN, days, date)
    return forecast.revised.vehicles.sum() - forecast.baseline.vehicles.sum()


@pytest.mark.parametrize("days_later", [1, -1, 7])
@pytest.mark.parametrize("method", ["conserving", "paper"])
def test_a_move_joins_the_other_date_with_the_beta_of_the_date_it_left(days_later, method):
    other = SECOND + dt.timedelta(days_later)
    parameters = Parameters(method, alpha_max=0, gamma=0.1)
    leaving = Day(
        HOURS, Demand((2000,) * 24), parameters, (ResponseCount("west", 9, 5, 1, days_later),)
    )
    days = {SECOND: leaving, other: replace(QUIET, parameters=parameters)}
    beta = forecast_date(PLAIN, days, SECOND).beta
    assert added_vehicles(days, SECOND) == pytest.approx(-beta)
    assert added_vehicles(days, other) == pytest.approx(beta)
    assert forecast_date(PLAIN, days, other).respondents == 0


def test_another_date_gets_no_more_than_the_slot_held():
    days = {FIRST: replace(QUIET, counts=(ResponseCount("west", 9, 5, 150, 2),)), THIRD: QUIET}
    assert added_vehicles(days, THIRD) == pytest.approx(1500)


def test_a_backlog_at_midnight_drains_against_the_next_dates_demand():
    # 6,000 wait at midnight, and 2,000 an hour leave 1,000 spare: 20 minutes less each hour.
    days = {FIRST: LATE_RUSH, SECOND: replace(QUIET, baseline=Demand((2000,) * 24))}
    minutes = travel_min(forecast_date(PLAIN, days, SECOND).baseline, "west")
    assert minutes[:6] == pytest.approx([150, 130, 110, 90, 70, 60])


@pytest.mark.parametrize("method", ["conserving", "paper"])
@pytest.mark.parametrize(
    "baseline", [QUIET.baseline, TravelTimes("gotemba", (40,) * 24), QueueLengths((0, 60), (0, 0))]
)
def test_an_announced_queue_goes_on_after_midnight_as_announced(baseline, method):
    days = {FIRST: LATE_QUEUE, SECOND: Day(HOURS, baseline, Parameters(method))}
    forecast = forecast_date(TOMEI_MODEL, days, SECOND)
    # Due at 01:10, a vehicle meets the tail, 20.5 km long, at about 00:54.
    assert forecast.baseline.queue_km("gotemba")[0] == pytest.approx(20.46, abs=0.05)
    assert forecast.revised.delay_min == pytest.approx(forecast.baseline.delay_min, abs=1e-4)


def test_a_queue_that_both_dates_state_counts_once():
    same_queue = replace(QUIET, baseline=QueueLengths((0, 5 * 60), (25, 0)))
    together = forecast_date(PLAIN, {FIRST: LATE_QUEUE, SECOND: same_queue}, SECOND)
    alone = forecast_day(PLAIN, same_queue)
    assert travel_min(together.baseline, "west") == pytest.approx(
        travel_min(alone.baseline, "west")
    )


@pytest.mark.parametrize("chosen_slot", [22, 23])
def test_a_move_into_the_late_evening_lengthens_the_next_mornings_queue(chosen_slot):
    moved = replace(LATE_RUSH, counts=(ResponseCount("west", 5, chosen_slot),))
    forecast = forecast_date(PLAIN, {FIRST: moved, SECOND: QUIET}, SECOND)
    change = travel_min(forecast.revised, "west") - travel_min(forecast.baseline, "west")
    assert change[0] == pytest.approx(forecast_day(PLAIN, moved).beta / 3000 * 60)


def test_a_drop_on_the_evening_before_reaches_a_date_that_was_forecast_without_it():
    def morning_delay_vh(evening):
        return forecast_date(PLAIN, {FIRST: evening, SECOND: QUIET}, SECOND).revised.total_delay_vh

    answered = replace(LATE_RUSH, counts=CountTable.of([ResponseCount("west", 9, 5)]))
    before_vh = morning_delay_vh(answered)
    assert morning_delay_vh(replace(answered, drops=[CapacityDrop(1380, 1430, 500)])) > before_vh
    assert morning_delay_vh(answered) == before_vh


def test_last_nights_queue_does_not_change_what_a_response_stands_for():
    answered = replace(QUIET, counts=(ResponseCount("west", 9, 5),))
    after_queue = forecast_date(PLAIN, {FIRST: LATE_QUEUE, SECOND: answered}, SECOND)
    assert after_queue.beta == pytest.approx(forecast_day(PLAIN, answered).beta)


def test_a_queue_does_not_jump_over_a_date_without_a_forecast():
    forecast = forecast_date(PLAIN, {FIRST: LATE_RUSH, THIRD: QUIET}, THIRD)
    assert forecast.revised.total_delay_vh == 0
