"""Lanes, detectors and classes add up. A total wins, and a part is never the whole."""

import datetime as dt

import numpy as np
import pytest

from models.errors import InputError
from tests.support.roads import MONDAY, as_csv, read, said

TIMES = [MONDAY + dt.timedelta(hours=7 + n) for n in range(4)]


def table(header, *rows, times=TIMES):
    return as_csv([(time, *row) for time in times for row in rows], f"time,{header}")


def first(found):
    return found.readings.flow_vph[0, 0], found.readings.speed_kmh[0, 0]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("全車,大型,速度", (900, 300, 45)),
        ("小型,大型,全車,平均速度", (1, 2, 900, 45)),
        ("total,trucks,kmh", (900, 300, 45)),
        ("cars,buses,trucks,kmh", (500, 100, 300, 45)),
        ("小型車,大型車,判別不能,バス(%),速度", (590, 300, 10, 33, 45)),
        (
            "乗用車,小型貨物車,バス,普通貨物車,小型車,大型車,速度",
            (500, 100, 100, 200, 600, 300, 45),
        ),
        ("小型交通量,小型速度,大型交通量,大型速度", (600, 60, 300, 30)),
        ("Lane 1 Volume,Lane 1 Speed (km/h),Lane 2 Volume,Lane 2 Speed (km/h)", (600, 60, 300, 30)),
        ("vol_1,vol_2,vol_3,kmh_1,kmh_2,kmh_3", (600, 300, "", 60, 30, "")),
        ("volume,volume_l1,volume_l2,kmh_l1,kmh_l2", (900, 600, 300, 60, 30)),
        ("全車(1),全車(追),大型(1),大型(追),速度(1),速度(追)", (600, 300, 9, 9, 60, 30)),
        ("走行交通量,追越交通量,速度,走行速度,追越速度", (600, 300, 45, 1, 1)),
        ("lane1_flow_15min,lane2_flow_15min,kmh", (150, 75, 45)),
        ("flow (veh/h/lane),lanes,kmh", (300, 3, 45)),
    ],
)
def test_parts_in_columns_come_to_the_whole(header, row):
    assert first(read(table(f"km,{header}", (1, *row)))) == (900, 45)


def test_parts_under_a_title_that_spans_them_come_to_the_whole():
    rows = table("", (1, 900, 45, 300, 30)).split(b"\n", 1)[1]
    header = "日時,KP,全車,,大型車,\n,,交通量,速度,交通量,速度\n".encode()
    assert first(read(header + rows)) == (900, 45)


@pytest.mark.parametrize("header", ["大型", "trucks", "lane 1 volume", "flow (veh/h/lane)"])
def test_one_part_in_a_column_is_not_the_flow(header):
    found = read(table(f"km,{header},kmh", (1, 300, 45)))
    assert not found.readings.has_flow.any()
    assert header in said(found)


@pytest.mark.parametrize("header", ["left,right", "sum,all", "light,other"])
def test_words_that_may_mean_anything_are_not_counts(header):
    assert not read(table(f"km,{header},kmh", (1, 3, 4, 45))).readings.has_flow.any()


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("lane", [("0", 900, 45), ("1", 600, 60), ("2", 300, 30)]),
        ("lane", [("0", 600, 60), ("1", 300, 30)]),
        ("lane", [("", 900, 45), ("1", 600, 60), ("2", 300, 30)]),
        ("lane", [("Gesamt", 900, 45), ("1", 600, 60), ("2", 300, 30)]),
        ("lane", [("All", 900, ""), ("1", 600, 60), ("2", 300, 30)]),
        ("lane", [("1", 450, 45), ("2", 250, 45), ("3", 200, 45), ("on-ramp", 99, 9)]),
        ("車種", [("全車", 900, 45), ("大型", 300, 30)]),
        ("class", [("1", 600, 60), ("2", 300, 30)]),
        ("detector", [("a", 600, 60), ("b", 300, 30)]),
    ],
)
def test_parts_in_rows_come_to_the_whole(header, rows):
    assert first(read(table(f"km,{header},vph,kmh", *((1, *row) for row in rows)))) == (900, 45)


def test_a_total_of_one_station_leaves_the_lanes_of_another():
    rows = (1, "total", 900, 45), (2, 1, 600, 60), (2, 2, 300, 30)
    assert read(table("km,lane,vph,kmh", *rows)).readings.flow_vph[0].tolist() == [900, 900]


def test_parts_fill_a_gap_in_their_total_only_if_they_are_all_of_it():
    def flows(*lanes):
        parts = table("km,lane,vph,kmh", *((1, n, vph, 50) for n, vph in enumerate(lanes, 1)))
        totals = table("km,lane,vph,kmh", (1, "all", 900, 50), times=TIMES[:3])
        return read(parts, totals).readings.flow_vph[:, 0].tolist()

    assert flows(600, 300) == [900] * 4
    assert np.isnan(flows(400, 200)[3])


def test_each_lane_may_have_a_file_of_its_own():
    files = (table("km,lane,vph,kmh", row) for row in ((1, "L1", 600, 60), (1, "Lane 2", 300, 30)))
    assert first(read(*files)) == (900, 45)


def test_a_lane_that_is_dead_for_a_whole_file_leaves_no_flow():
    header, next_day = "km,vph_1,vph_2,kmh", [time + dt.timedelta(days=1) for time in TIMES]
    found = read(table(header, (1, 600, 300, 45)), table(header, (1, 600, "", 45), times=next_day))
    assert np.isnan(found.readings.flow_vph[:, 0]).tolist() == [False] * 4 + [True] * 4
    assert "lack one of their lanes or classes have no flow: 4." in said(found)


def test_a_lane_without_a_speed_is_noted():
    found = read(table("km,vph_1,vph_2,kmh_1,kmh_2", (1, 600, 300, 45, "")))
    assert first(found) == (900, 45)
    assert "no speed took that of the others: 4." in said(found)


def test_a_listed_lane_without_rows_leaves_no_flow():
    listed = b"detector,km,lane\na,1,1\nb,1,2\nc,1,3\nd,2,1\ne,2,2"
    found = read(table("detector,vph,kmh", *((name, 400, 50) for name in "abde")), listed)
    assert found.readings.has_flow.tolist() == [False, True]
    assert "one of their lanes has no rows: 1 km." in said(found)


def test_a_detector_that_replaces_another_is_not_added_to_it():
    old = table("detector,vph,kmh", ("old", 900, 45), times=TIMES[:2])
    new = table("detector,vph,kmh", ("new", 900, 45), times=TIMES[2:])
    found = read(old, new, b"detector,km\nold,1\nnew,1")
    assert found.readings.flow_vph[:, 0].tolist() == [900] * 4


def test_short_intervals_in_which_a_lane_is_empty_count():
    rows = [
        (MONDAY + dt.timedelta(seconds=20 * n), 1, lane, *((3, 90) if n % 3 == lane else (0, "")))
        for n in range(15)
        for lane in (1, 2)
    ]
    assert first(read(as_csv(rows, "time,km,lane,volume,kmh"))) == (30 * 12, 90)


@pytest.mark.parametrize(
    ("header", "rows", "reason"),
    [
        ("km,車種,vph,kmh", [(1, "大型", 300, 30)], "only these classes of vehicle: 大型"),
        ("km,lane,vph,kmh", [(1, 2, 300, 30)], "only the lane “2”"),
        ("km,vph,lane 2 kmh", [(1, 900, 30)], "speeds only for part of the traffic"),
        ("km,Spur,vph,kmh", [(1, 1, 600, 60), (1, 2, 300, 30)], "differ by “Spur”"),
        ("km,detector,vph,kmh", [(1, "7-N", 600, 60), (1, "7-S", 300, 30)], "face both ways"),
        ("km,cars_5min,trucks_15min,kmh", [(1, 60, 30, 45)], "different periods"),
    ],
)
def test_what_cannot_be_added_up_is_refused(header, rows, reason):
    with pytest.raises(InputError, match=reason):
        read(table(header, *rows))
