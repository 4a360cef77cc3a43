"""Two days, conditions or directions in one table are never pooled."""

import numpy as np
import pytest

from app.base.files.csv_writer import csv_bytes
from app.base.files.upload import Upload
from app.sags.measurements.measured import GridOptions
from app.sags.measurements.reader import read_measurements
from models.errors import InputError


def read(header, rows, **options):
    content = csv_bytes([header.split(","), *rows])
    return read_measurements(Upload("f.csv", content), GridOptions(**options))


def platoon(headway_s, first_id=0, start_s=0.0):
    return [
        (first_id + n, start_s + t, 20 * (t - headway_s * n)) for n in range(4) for t in range(40)
    ]


def headways_s(found):
    return np.unique(np.nanmedian(found.by_position.headways_s, axis=1).round(6)).tolist()


@pytest.mark.parametrize("first_id", [0, 10], ids=["same ids", "other ids"])
@pytest.mark.parametrize(
    ("title", "one", "other", "start_s"),
    [
        ("date", "2026-05-03", "2026-05-04", 0.5),
        ("run", 1, 2, 0.5),
        ("天候", "晴", "雨", 0.0),
        ("speed limit", 100, 80, 0.0),
        ("target gap", 1.5, 2.5, 0.0),
        ("Versuch", 1, 2, 0.5),
    ],
)
def test_two_platoons_are_asked_about(title, one, other, start_s, first_id):
    rows = [(one, *row) for row in platoon(2)]
    rows += [(other, *row) for row in platoon(3, first_id, start_s)]
    header = f"{title},vehicle,time_s,position_m"
    with pytest.raises(InputError, match=f"“{title}” splits the rows into groups: {one}, {other}"):
        read(header, rows)
    assert [headways_s(read(header, rows, group=str(g))) for g in (one, other)] == [[2], [3]]
    with pytest.raises(InputError, match="Nothing in this file fits"):
        read(header, rows, group="third")


def test_a_direction_is_seen_in_a_description_far_down():
    rows = [(*row, f"northbound car {row[0]}") for row in platoon(2)]
    rows += [(*row, f"southbound car {row[0]}") for row in platoon(3, 10, 0.5)]
    with pytest.raises(InputError, match="northbound, southbound"):
        read("id,t,x,description", rows)
    assert headways_s(read("id,t,x,description", rows, direction="SB")) == [3]


def test_lanes_may_each_number_their_vehicles_anew():
    rows = [(lane, *row) for lane in (2, 3) for row in platoon(lane)]
    assert headways_s(read("lane,id,t,x", rows, lane="3")) == [3]


def test_platoons_far_apart_on_one_clock_are_not_one():
    with pytest.raises(InputError, match="60 min behind"):
        read("id,t,x", platoon(2) + platoon(2, 10, 3600))


@pytest.mark.parametrize(
    ("title", "value"),
    [
        ("車種", lambda n, t: "AB"[n % 2]),
        ("kind", lambda n, t: ["car", "truck"][n % 2]),
        ("length_m", lambda n, t: [4.5, 12][n % 2]),
        ("driver", lambda n, t: "ABCD"[n]),
        ("control", lambda n, t: ["Human", "ACC"][n % 2]),
        ("braking", lambda n, t: int(n > 1 and 10 < t < 15)),
        ("section", lambda n, t: t // 10),
        ("remark", lambda n, t: "stopped" * (t == 0)),
    ],
)
def test_what_only_describes_a_vehicle_or_a_moment_splits_nothing(title, value):
    rows = [(n, t, x, value(n, t)) for n, t, x in platoon(2)]
    assert headways_s(read(f"vehicle,t,x,{title}", rows)) == [2]


@pytest.mark.parametrize("is_merged", [False, True])
@pytest.mark.parametrize("first_run", [0, 3])
def test_headways_under_two_conditions_are_asked_about(first_run, is_merged):
    rows = [
        ("" if is_merged and (run or at) else condition, first + run, at, headway_s)
        for condition, first, headway_s in [("昼", 0, 2), ("夜", first_run, 3)]
        for run in range(3)
        for at in range(0, 50, 10)
    ]
    with pytest.raises(InputError, match="“条件” splits"):
        read("条件,走行,位置,車頭時間", rows)
    assert headways_s(read("条件,走行,位置,車頭時間", rows, group="夜")) == [3]


def test_runs_may_be_of_different_dates_but_names_that_fall_into_groups_get_a_warning():
    rows = [
        (f"2026-05-0{run}", f"{weather} {run}", at, 2)
        for weather in ("dry", "wet")
        for run in (1, 2)
        for at in range(0, 50, 10)
    ]
    (warning,) = read("date,run,position_m,headway_s", rows).warnings
    assert "pooled: dry, wet" in str(warning)
