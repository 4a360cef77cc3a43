"""One known platoon, written in random mixes of layouts, gives its headways or a refusal."""

import datetime as dt
import random

import numpy as np
import pytest

from app.base.files.csv_writer import csv_bytes
from app.base.files.upload import Upload
from app.sags.measurements.measured import GridOptions
from app.sags.measurements.reader import read_measurements
from models.errors import InputError
from tests.app.sags.layouts import packed

# Each car repeats the leader's path this long after it, so its headway never changes.
LAGS_S = [0, 1.5, 3.5, 6, 7.8]
TIMES_S = np.arange(0, 40, 0.5).tolist()


def place_m(time_s):
    return float(1000 + 20 * time_s + 15 * np.sin(time_s / 6))


def moment(time_s):
    """Midnight comes 20 s in."""
    return dt.datetime(2026, 5, 3, 23, 59, 40, tzinfo=dt.UTC) + dt.timedelta(seconds=time_s)


def clock(form):
    return lambda time_s: moment(time_s).strftime(form)[:-5]


CLOCKS = [
    ("time_s", lambda t: t),
    ("TimeMs", lambda t: round(1000 * t)),
    ("time", lambda t: round(1000 * t)),
    ("Time (min)", lambda t: round(t / 60, 7)),
    ("timestamp", lambda t: round(1000 * moment(t).timestamp())),
    ("時刻", clock("%H:%M:%S.%f")),
    ("time", clock("%M:%S.%f")),
    ("time", clock("%H%M%S.%f")),
    ("datetime", clock("%Y-%m-%d %H:%M:%S.%f")),
    ("time", lambda t: (86_380 + t) % 86_400),
    ("time", lambda t: f"{(86_380 + t) % 86_400 / 86_400:.10f}"),
    ("time", lambda t: round(t / 3600, 9)),
]
PLACES = [
    ("position_m", lambda x: round(x, 2)),
    ("Distance (ft)", lambda x: round(x / 0.3048, 2)),
    ("KP", lambda x: round(50 - x / 1000, 5)),
    ("位置", lambda x: round(x, 2)),
    ("position", lambda x: round(x / 1000, 5)),
]


def sheets_of(pick):
    (time_title, time), (place_title, place) = pick.choice(CLOCKS), pick.choice(PLACES)
    cars = {
        f"car {n}": [[time(t), place(place_m(t - lag))] for t in TIMES_S]
        for n, lag in enumerate(LAGS_S)
    }
    header = [time_title, place_title]
    match pick.choice(["long", "long", "lanes", "wide", "a sheet each"]):
        case "wide":
            rows = [[own[0][0], *(x for _, x in own)] for own in zip(*cars.values(), strict=True)]
            return [[[time_title, *(f"{name} {place_title}" for name in cars)], *rows]], {}
        case "a sheet each":
            return [[header, *rows] for rows in cars.values()], {}
        case "lanes":
            rows = [[name, *row, 1] for name, own in cars.items() for row in own]
            rows += [["beside", time(t), place(place_m(t - 2.5)), 2] for t in TIMES_S]
            header += [pick.choice(["lane", "Lane_ID", "traffic_lane", "車線"])]
            options = pick.choice([{"lane": "1"}] * 3 + [{}])
        case _:
            rows, options = [[name, *row] for name, own in cars.items() for row in own], {}
    if pick.random() < 0.3:
        rows[pick.randrange(len(rows))][2] = place(5)
    if pick.random() < 0.5:
        pick.shuffle(rows)
    return [[[pick.choice(["vehicle", "Track ID", "車両番号"]), *header], *rows]], options


def outcome(seed):
    pick = random.Random(seed)
    sheets, options = sheets_of(pick)
    try:
        found = read_measurements(Upload("platoon", packed(pick, sheets)), GridOptions(**options))
    except InputError as error:
        return str(error)
    for grid in (found.by_position, found.by_time):
        assert np.nanmax(np.abs(grid.headways_s.T - np.diff(LAGS_S))) < 0.01, seed
    assert len(found.by_position.along) == pytest.approx(97, abs=2), seed
    return None


def test_any_mix_gives_the_headways_or_a_refusal():
    refusals = [refusal for seed in range(80) if (refusal := outcome(seed))]
    # Kilometres or hours without a unit, and lanes without a choice.
    assert all("no traffic" in each or "Say which rows" in each for each in refusals)
    assert len(refusals) < 35


def read(rows, **options):
    return read_measurements(Upload("f.csv", csv_bytes(rows)), GridOptions(**options))


def records():
    return [(n, t, place_m(t - lag)) for n, lag in enumerate(LAGS_S) for t in TIMES_S]


def medians_s(found):
    return pytest.approx(np.nanmedian(found.by_position.headways_s, axis=1), abs=0.01)


def test_frames_need_their_rate_unless_the_data_set_and_its_speeds_agree_on_it():
    rows = [(n, round(30 * t), x, 2, 20) for n, t, x in records()]
    for header in (["car", "frame", "x", "lane", "v"], ["id", "frame", "x", "laneId", "xVelocity"]):
        with pytest.raises(InputError, match="frame rate"):
            read([header, *rows])
        assert np.diff(LAGS_S) == medians_s(read([header, *rows], frame_rate_hz=30))


def test_highd_positions_are_moved_to_the_front_of_each_vehicle():
    rows = [(n, round(25 * t * 2), x - (4 + 3 * n), 4 + 3 * n, 2) for n, t, x in records()]
    found = read([["id", "frame", "x", "width", "laneId"], *rows], frame_rate_hz=50)
    assert np.diff(LAGS_S) == medians_s(found)


def test_oncoming_traffic_is_asked_about():
    rows = [["car", "t", "x"], *records(), *((f"o{n}", t, -x) for n, t, x in records())]
    with pytest.raises(InputError, match="increasing, decreasing"):
        read(rows)
    assert read(rows, direction="decreasing").by_position.names == ["o1", "o2", "o3", "o4"]


def test_a_car_that_overtakes_is_ahead_once_it_is_back_but_a_lost_record_is_no_lane_change():
    """The last car pulls out, and comes in again midway between the first two."""
    lag_s = np.interp(TIMES_S, [10, 25], [9.5, 0.75])
    rows = [(n, t, x, 1) for n, t, x in records() if not (n == 2 and 20 < t < 26)]
    rows += [
        ("fast", t, place_m(t - lag), 1 + (9 < t < 26))
        for t, lag in zip(TIMES_S, lag_s, strict=True)
    ]
    grid = read([["car", "t", "x", "lane"], *rows], lane="1").by_position
    at = {place: column for column, place in enumerate(grid.along)}
    assert grid.names == ["1", "2", "3", "4"]
    assert grid.headways_s[0, [at[1100], at[1650]]] == pytest.approx([1.5, 0.75], abs=0.01)
    assert np.isnan(grid.headways_s[2, at[1400]])


def test_times_at_which_each_car_passes_each_place():
    rows = [(x, *(x / 20 + lag for lag in LAGS_S)) for x in range(0, 500, 50)]
    assert np.diff(LAGS_S) == medians_s(read([["position_m", *"abcde"], *rows]))


def test_columns_of_speeds_and_means_are_no_runs():
    rows = [(x, 2, 80, 3, 81, 2.5) for x in range(0, 50, 10)]
    found = read([["position_m", "a", "a speed", "b", "b speed", "mean"], *rows])
    assert found.by_position.names == ["a", "b"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[2000, 2100, 1900, 2050, 1950]] * 4, "milliseconds"),
        ([["who", "when", "where"], *records()], "titles here are: who, when, where"),
        ([["car", "t", "x"], *((n, t, x / 1000) for n, t, x in records())], "0.07"),
        ([["car", "t", "x"], *((n, t, x + 300 * (t > 20)) for n, t, x in records())], "leaps on"),
    ],
)
def test_what_no_traffic_does_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        read(rows)
