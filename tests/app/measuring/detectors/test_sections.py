"""Section speeds, and probe exports with a segment table."""

import datetime as dt

import numpy as np
import pytest

from models.errors import InputError
from tests.support.damage import damaged
from tests.support.needs import tries
from tests.support.roads import MONDAY, as_csv, read

MILE = 1.609344
ENDS = {"110+001": (0, 2), "110P002": (2, 3), "110+003": (3, 7)}
ROWS = [
    (MONDAY + dt.timedelta(minutes=5 * step), name, *ends, 100 - 10 * step - at)
    for step in range(4)
    for at, (name, ends) in enumerate(ENDS.items())
]


def table(header, row, rows=ROWS):
    return as_csv([row(*each) for each in rows], header)


def listing(header, row):
    return as_csv([row(n, *ENDS[n], at) for at, n in reversed(list(enumerate(ENDS, 1)))], header)


TMC = listing(
    "tmc,road,direction,intersection,start_latitude,miles,road_order",
    lambda n, a, b, at: (n, "I-95", "NORTHBOUND", "Exit", 40.1, (b - a) / MILE, at),
)
NPMRDS = table(
    "tmc_code,measurement_tstamp,speed,average_speed,reference_speed,travel_time_seconds",
    lambda t, n, a, b, v: (n, t, round(v / MILE), 60, 65, 3600 * (b - a) / v),
)
SECTIONS = table("time,from_km,to_km,speed_kmh", lambda t, n, a, b, v: (t, a, b, v))
FILES = {
    "from and to": [SECTIONS],
    "mileposts": [
        table("time,begin_mp,end_mp,mph", lambda t, n, a, b, v: (t, a / MILE, b / MILE, v / MILE))
    ],
    "midpoints": [table("time,midpoint_km,kmh", lambda t, n, a, b, v: (t, (a + b) / 2, v))],
    "times between posts": [
        table("日時,起点KP,終点KP,所要時間(分)", lambda t, n, a, b, v: (t, a, b, 60 * (b - a) / v))
    ],
    "times with colons": [
        table(
            "time,from_km,to_km,travel time",
            lambda t, n, a, b, v: (t, a, b, dt.timedelta(hours=(b - a) / v)),
        )
    ],
    "NPMRDS": [NPMRDS, TMC],
    "NPMRDS speeds": [
        TMC,
        table("tmc_code,measurement_tstamp,speed", lambda t, n, a, b, v: (n, t, v / MILE)),
    ],
    "segments with posts": [
        table("segment_id,timestamp,speed_kmh", lambda t, n, a, b, v: (n, t, v)),
        listing("id,km_from,km_to", lambda n, a, b, at: (n, a, b)),
    ],
    "Japanese": [
        table("区間番号,日時,平均旅行速度", lambda t, n, a, b, v: (n, t, v)),
        listing("区間番号,区間名,順序,区間長(m)", lambda n, a, b, at: (n, at, at, 1000 * (b - a))),
    ],
}


def assert_clean(found):
    assert found.readings.km.tolist() == [1, 2.5, 5]
    np.testing.assert_allclose(found.readings.speed_kmh.ravel(), [r[-1] for r in ROWS], rtol=1e-6)


@pytest.mark.parametrize("name", FILES)
def test_every_layout_gives_the_same_speeds_at_the_midpoints(name):
    found = read(*FILES[name])
    assert_clean(found)
    assert found.readings.stated_direction == (None if name == "midpoints" else "increasing")


def test_sections_that_run_both_ways_are_not_averaged():
    both = SECTIONS + table("", lambda t, n, a, b, v: (t, b, a, 30))
    with pytest.raises(InputError, match="decreasing, increasing"):
        read(both)
    assert_clean(read(both, carriageway="increasing"))
    assert read(both, direction="decreasing").readings.speed_kmh.max() == 30


def test_of_an_export_with_both_carriageways_one_is_named():
    segments = TMC + b"\n110-001,I-95,SOUTHBOUND,Exit,40.1,2,1"
    assert_clean(read(NPMRDS, segments.replace(b"NORTHBOUND", b"Northbound", 1)))
    both = NPMRDS + b"\n110-001,2025-06-02 00:00:00,20,60,65,360"
    with pytest.raises(InputError, match="I-95 NORTHBOUND, I-95 SOUTHBOUND"):
        read(both, segments)
    assert_clean(read(both, segments, carriageway="northbound"))


def test_what_the_segment_table_lacks_skips_or_repeats_is_said():
    def notes(readings, segments):
        return " ".join(map(str, read(readings, segments).notes))

    assert "left out: 110+009." in notes(NPMRDS.replace(b"110+003", b"110+009"), TMC)
    assert "skips numbers" in notes(NPMRDS, TMC.replace(b",3\n", b",5\n"))
    again = TMC + b"\n" + TMC.splitlines()[1]
    assert "more than once" in notes(NPMRDS, again)
    assert_clean(read(NPMRDS, again))


def test_speeds_that_inrix_filled_in_are_left_out():
    header = "tmc_code,measurement_tstamp,speed,confidence_score"
    found = read(table(header, lambda t, n, a, b, v: (n, t, v, 30 if a else 20)), TMC)
    assert np.isnan(found.readings.speed_kmh).all(axis=0).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ([NPMRDS], "Add the segment table"),
        ([NPMRDS, TMC.replace(b"road_order", b"other")], "these columns: order"),
        ([NPMRDS, TMC.replace(b",3\n", b",2\n")], "has this place in the order"),
        ([NPMRDS, TMC.replace(b"miles", b"distance_mi")], "If they are lengths"),
        ([NPMRDS.replace(b"_seconds", b""), TMC], "does not say its unit"),
        ([table("time,km,travel_time_s", lambda t, n, a, b, v: (t, a, 60))], "section’s length"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_missing_is_named(files, reason):
    with pytest.raises(InputError, match=reason):
        read(*files)


@pytest.mark.parametrize("files", [[SECTIONS], [NPMRDS, TMC], [TMC, NPMRDS]], ids=range(3))
def test_any_damage_gives_readings_or_an_input_error(files):
    refused = 0
    for data in damaged(files[0], tries(200)):
        try:
            assert not np.isinf(read(data, *files[1:]).readings.speed_kmh).any()
        except InputError:
            refused += 1
    assert 0 < refused < tries(200)


def probes(segments, more=lambda at: ""):
    """A segment table, and readings of each of its segments."""
    rows = [
        (MONDAY + dt.timedelta(minutes=5 * step), each[0], 100 - 40 * (at % 2), more(at))
        for step in range(4)
        for at, each in enumerate(segments)
    ]
    listed = as_csv(segments, "tmc,road,direction,length_km,road_order")
    return ("r.csv", as_csv(rows, "timestamp,tmc_code,speed_kmh,funclass")), ("s.csv", listed)


def test_joined_roads_are_laid_end_to_end():
    roads = ["W LAKE", "LAKE", "E LAKE", "LAKE"]
    files = probes([(f"t{n}", road, "EASTBOUND", 2, n) for n, road in enumerate(roads, 1)])
    found = read(*files, carriageway="E LAKE EB+LAKE EB+W LAKE EB")
    assert found.readings.km.tolist() == [1, 3, 5, 7]


def test_a_fault_in_the_order_matters_only_on_the_carriageway_that_is_read():
    orders = [("E", 1), ("E", 2), ("W", 1), ("W", 1)]
    files = probes([(f"t{n}", "I-9", way, 2, order) for n, (way, order) in enumerate(orders)])
    assert read(*files, carriageway="E").readings.km.tolist() == [1, 3]
    with pytest.raises(InputError, match="this place in the order"):
        read(*files, carriageway="W")


def test_segments_of_one_named_carriageway_may_differ_by_another_column():
    files = probes([(f"t{n}", "I-9", "E", 2, n) for n in range(6)], lambda at: "ab"[at % 2])
    assert len(read(*files).readings.km) == 6


@pytest.mark.parametrize("titles", ["date,time_slot", "timestamp,time_band"])
def test_a_column_of_time_slots_gives_the_times_where_no_other_does(titles):
    slots = ["06:00-06:30", "06:30-07:00", "07:00-07:30"]
    days = [f"2026-03-10 {slot[:5] * ('stamp' in titles)}".strip() for slot in slots]
    rows = [(day, slot, km, 90) for day, slot in zip(days, slots, strict=True) for km in (2, 6)]
    readings = read(("f.csv", as_csv(rows, f"{titles},km,speed_kmh"))).readings
    assert (readings.step_min, readings.speed_kmh.shape) == (30, (3, 2))


def test_times_without_a_date_are_refused_for_that():
    with pytest.raises(InputError, match="times, but no date"):
        read(("f.csv", as_csv([("06:00", 2, 90), ("06:05", 2, 90)], "time,km,speed_kmh")))


def test_tdcs_adds_up_the_classes_of_each_section_on_one_road():
    sections = [
        "01F0100S,01F0140S,31,120,150",
        "01F0100S,01F0140S,42,240,50",
        "01F0100S,01F0140S,5,0,0",
        "01F0140S,01F0200S,31,240,100",
        "01F0200S,03F0010S,31,300,10",
        "01F0140N,01F0100N,31,160,90",
    ]
    data = "".join(f"2026/04/07 09:0{m},{row}\n" for m in (0, 5) for row in sections).encode()
    readings = read(("TDCS_M04A_20260407.csv", data), carriageway="S").readings
    assert readings.km.tolist() == [12, 17]
    assert readings.flow_vph.tolist() == [[2400, 1200]] * 2
    assert readings.speed_kmh.tolist() == [[96, 90]] * 2
    with pytest.raises(InputError, match="M04A in their names"):
        read(("TDCS_M05A_20260407.csv", data))
