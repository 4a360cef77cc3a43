import datetime as dt
import json
from dataclasses import replace

import numpy as np
import pytest

from app.measuring.detectors.local_days import Calendar
from models.detectors.quality import check
from models.detectors.readings import Readings
from models.forecast import Bottleneck, Chain, ChainDay, Interchange, Section, forecast_chain_day
from models.history.hindcast import hindcast
from models.history.sharing import measured_times
from models.live.coefficients import DEFAULT_COEFFICIENTS, Coefficients
from models.live.correction import correct
from models.live.hindcast import correct_day, correct_days, replay_of, score_lead
from models.live.learning import Learner
from models.live.observation import observe
from tests.support.histories import MONDAY, history_of

TOKYO = Calendar("Asia/Tokyo", 30)
LEADS = (0, 25, 60, 120, 300)
DAY = dt.timedelta(1)


def road(days, lasting_min=120, step_min=10):
    """A made-up evening queue, times a surprise that wanders and is forgotten in `lasting_min`."""
    random, km = np.random.default_rng(1), np.arange(0.0, 21, 2.5)
    since_min = np.arange(0, 1440 * days, step_min)
    kept, surprise = np.exp(-step_min / lasting_min), np.zeros(len(since_min))
    for at, news in enumerate(random.normal(0, 0.4 * np.sqrt(1 - kept**2), len(surprise))):
        surprise[at] = kept * surprise[at - 1] + news
    peak = 0.3 + 2 * np.exp(-(((since_min % 1440 - 1080) / 120) ** 2))
    speed = 100 / (1 + np.outer(peak * np.exp(surprise), np.exp(-(((km - 12) / 5) ** 2))))
    speed *= random.normal(1, 0.02, speed.shape)
    speed[random.random(speed.shape) < 0.03] = np.nan
    starts_min = TOKYO.day(MONDAY).midnight_min + since_min
    return Readings(starts_min, step_min, km, np.full_like(speed, np.nan), speed)


def learn_coefficients(history, through):
    return Learner(history).coefficients(through)


def followed_of(readings, first, calendar=TOKYO, way="increasing"):
    history = history_of(readings, calendar, way)
    tested = list(hindcast(history, check(readings), first, lambda date: date - DAY))
    return list(correct_days(history, tested, LEADS))


@pytest.mark.parametrize(
    ("slot_minutes", "step_min", "way"),
    [(30, 10, "increasing"), (60, 5, "decreasing"), (15, 60, "increasing")],
)
def test_drivers_get_the_very_figures_that_the_hindcast_scores(slot_minutes, step_min, way):
    calendar, readings = Calendar("Asia/Tokyo", slot_minutes), road(11, step_min=step_min)
    day = calendar.day(MONDAY + 10 * DAY)
    hours = (readings.starts_min - day.midnight_min) / 60
    readings.speed_kmh[(hours > 3) & (hours < 9), 2] = 33
    readings.speed_kmh[(hours > 16) & (hours < 18), 5] = 0
    readings.speed_kmh[(hours > 19) & (hours < 20), 3:] /= 8
    readings = readings.during((hours < 11) | (hours > 13))
    (corrected,) = followed_of(readings, day.date, calendar, way)

    # As in service: nothing of the day is known when the coefficients and the forecast are made.
    history = history_of(readings.during(readings.starts_min < day.midnight_min), calendar, way)
    stored = json.dumps(learn_coefficients(history, day.date - DAY).as_json())
    coefficients = Coefficients.from_json(json.loads(stored))
    assert coefficients.days > 5
    ends_km = (0, 20) if way == "increasing" else (20, 0)
    chain = Chain(
        (Bottleneck("sag", 12, 3000, (1500,) * 24),),
        (Section(*ends_km, 100, 150),),
        (Interchange("in", ends_km[0]), Interchange("mid", 9), Interchange("out", ends_km[1])),
    )
    measured = measured_times(history.outlook(day, day.date - DAY))
    forecast = forecast_chain_day(chain, ChainDay(day.slots, measured))
    slots = np.flatnonzero(np.isfinite(corrected.tested.actual_min))
    assert len(slots) > 20
    for lead, minutes in enumerate(LEADS):
        for slot in slots[lead % 2 :: 2]:
            now_min = day.slot_starts_min[slot] - minutes
            come = readings.during(readings.starts_min + step_min <= now_min)
            observation = observe(come, ends_km, now_min, coefficients)
            trip = correct(forecast, day.midnight_min, observation, coefficients).trip("in", "out")
            shown = [each[slot] for each in (trip.revised_min, trip.low_min, trip.high_min)]
            # The hindcast gives hundredths.
            assert shown == pytest.approx(corrected.forecast_min[:, lead, slot], abs=0.00501)


@pytest.mark.parametrize(
    "alter",
    [lambda speed: speed / 3, lambda speed: speed[:, ::-1], lambda speed: speed[:1]],
    ids=["slower", "reversed", "frozen"],
)
@pytest.mark.parametrize("cut_min", [0, 1030])
def test_no_forecast_changes_with_the_readings_after_it(alter, cut_min):
    honest, first = road(10), MONDAY + 7 * DAY
    cut_min += TOKYO.day(first + DAY).midnight_min
    speed, later = honest.speed_kmh.copy(), honest.starts_min >= cut_min
    speed[later] = alter(speed[later])
    before, after = (
        followed_of(each, first) for each in (honest, replace(honest, speed_kmh=speed))
    )
    starts_min = np.concatenate([each.tested.day.slot_starts_min for each in before[:2]])
    one, other = (np.dstack([each.forecast_min for each in run[:2]]) for run in (before, after))
    is_earlier = starts_min - np.array(LEADS)[:, None] <= cut_min
    is_scored = np.isfinite(np.concatenate([each.tested.actual_min for each in after[:2]]))
    is_scored &= np.isfinite(np.concatenate([each.tested.actual_min for each in before[:2]]))
    kept = is_earlier & is_scored
    np.testing.assert_array_equal(one[:, kept], other[:, kept])
    assert (one[0, 0, ~is_earlier[0]] != other[0, 0, ~is_earlier[0]]).mean() > 0.5


def test_a_road_teaches_how_long_its_surprises_last():
    readings = road(40, lasting_min=600)
    corrected = followed_of(readings, MONDAY + 28 * DAY)
    history = history_of(readings, TOKYO)
    assumed = [
        correct_day(replay_of(history, each.tested), each.tested, LEADS, DEFAULT_COEFFICIENTS)
        for each in corrected
    ]
    learnt, default = (score_lead(each, 2, 60) for each in (corrected, assumed))
    assert learnt.forecast_error_min < 0.9 * default.forecast_error_min
    assert default.forecast_error_min < default.day_ahead_error_min
    assert 0.7 < learnt.share_within_range < 0.9

    fleeting = score_lead(followed_of(road(40, lasting_min=5), MONDAY + 28 * DAY), 2, 60)
    assert fleeting.forecast_error_min < 1.02 * fleeting.day_ahead_error_min


def test_a_first_day_teaches_only_which_stations_are_sound():
    readings = road(1)
    readings.speed_kmh[:, 4] = 0
    coefficients = learn_coefficients(history_of(readings, TOKYO), MONDAY)
    sound_km = (0, 2.5, 5, 7.5, 12.5, 15, 17.5, 20)
    assert coefficients == replace(DEFAULT_COEFFICIENTS, stations_km=sound_km, faulty_km=(10,))
    assert learn_coefficients(history_of(readings, TOKYO), MONDAY - DAY) == DEFAULT_COEFFICIENTS


def test_a_corridor_learns_although_its_stations_came_later_than_others():
    readings = road(20)
    readings.speed_kmh[: 144 * 4, 3:] = np.nan
    coefficients = learn_coefficients(
        history_of(readings, TOKYO, way=(10.0, 20.0)), MONDAY + 19 * DAY
    )
    assert 5 < coefficients.days < 16
