"""Every layout of the same measurements gives the same readings."""

import datetime as dt
import gzip
import json
import random

import numpy as np
import pytest

from models.errors import InputError
from tests.support.damage import damaged
from tests.support.needs import tries
from tests.support.roads import HEADER, as_csv, read, said

MILE = 1.609344
START = dt.datetime(2025, 6, 2, 7)  # noqa: DTZ001
ROWS = [
    (START + dt.timedelta(minutes=5 * step), km, 1200 + 120 * step + 12 * at, 100 - 5 * step - at)
    for step in range(6)
    for at, km in enumerate((10.0, 11.5, 13.0))
]
CLEAN = read(as_csv(ROWS)).readings
PEMS_STATIONS = (
    b"ID\tFwy\tDir\tState_PM\tAbs_PM\tName\n"
    + "".join(
        f"{int(km * 10)}\t5\tN\tR1.0\t{km / MILE}\tMain St\n" for km in (10.0, 11.5, 13.0)
    ).encode()
)


def assert_clean(found, clean=CLEAN):
    assert (found.readings.step_min, found.readings.km.tolist()) == (
        clean.step_min,
        clean.km.tolist(),
    )
    assert found.readings.starts_min.tolist() == clean.starts_min.tolist()
    np.testing.assert_allclose(found.readings.flow_vph, clean.flow_vph, rtol=1e-6)
    np.testing.assert_allclose(found.readings.speed_kmh, clean.speed_kmh, rtol=1e-6)


def pems(heading="N", kind="ML", observed=100):
    return "".join(
        f"{t:%m/%d/%Y %H:%M:%S},{int(km * 10)},7,5,{heading},{kind},.5,30,{observed},"
        f"{q // 12},.05,{v / MILE},10,,,\n"
        for t, km, q, v in ROWS
    ).encode()


def test_the_clean_file_is_read_as_written():
    assert CLEAN.flow_vph[1].tolist() == [1320, 1332, 1344]
    assert CLEAN.speed_kmh[1].tolist() == [95, 94, 93]
    assert CLEAN.starts_min[0] == dt.datetime(2025, 6, 1, 22, tzinfo=dt.UTC).timestamp() / 60


LAYOUTS = {
    "Time,Milepost,Volume,Avg Speed (mph)": lambda t, km, q, v: (t, km / MILE, q // 12, v / MILE),
    "datetime,chainage_m,flow (veh/15 min),speed (m/s)": lambda t, km, q, v: (
        t,
        km * 1000,
        q // 4,
        v / 3.6,
    ),
    "speed_kph,date,time,km,flow (veh/h)": lambda t, km, q, v: (
        v,
        f"{t:%d.%m.%Y}",
        f"{t:%H:%M}",
        km,
        q,
    ),
    "timestamp,km,count,speed_kmh": lambda t, km, q, v: (
        f"{t - dt.timedelta(hours=9)}Z",
        km,
        q // 12,
        v,
    ),
    "time,km,vph,kmh": lambda t, km, q, v: (
        int(t.replace(tzinfo=dt.UTC).timestamp()) - 32400,
        km,
        q,
        v,
    ),
    "interval_end,km,flow_vph,speed_kmh": lambda t, km, q, v: (
        t + dt.timedelta(minutes=5),
        km,
        q,
        v,
    ),
    "年,月,日,時刻,KP,交通量,速度": lambda t, km, q, v: (2025, 6, 2, f"{t:%H:%M}", km, q // 12, v),
    "年,月,日,時刻,KP,交通量(台/5分),平均速度(km/h)": lambda t, km, q, v: (
        2025,
        6,
        2,
        700 + t.minute,
        km,
        q // 12,
        v,
    ),
    "年,月,日,時,分,キロポスト,小型車,大型車,速度": lambda t, km, q, v: (
        "令和7",
        6,
        2,
        7,
        t.minute,
        km,
        q // 12 - 9,
        9,
        v,
    ),
}


@pytest.mark.parametrize("header", LAYOUTS)
def test_units_and_times_come_from_the_header(header):
    table = as_csv([LAYOUTS[header](*row) for row in ROWS], header).decode()
    assert_clean(read(f"東名高速道路 トラカンデータ\n{table}".encode("cp932")))


@pytest.mark.parametrize(
    ("title", "bare", "field", "unit"),
    [
        ("position_km", "position", "position_unit", "km"),
        ("speed_kmh", "speed", "speed_unit", "kmh"),
        ("flow_vph", "flow", "flow_unit", "vph"),
    ],
)
def test_an_unclear_unit_is_asked_for(title, bare, field, unit):
    data = as_csv(ROWS, HEADER.replace(title, bare))
    with pytest.raises(InputError, match=f"“{bare}” does not say its unit") as refused:
        read(data)
    assert refused.value.field == field
    assert_clean(read(data, **{field: unit}))


def test_order_repeats_and_splitting_change_nothing():
    mixed = random.Random(1).sample(ROWS + ROWS[:7], 25)
    found = read(as_csv(mixed[:9]), as_csv(mixed[9:]), as_csv(mixed[:9]))
    assert_clean(found)
    assert found.rows == 18
    assert_clean(read(*(as_csv(ROWS[at : at + 3]) for at in range(0, 18, 3))))


def test_lanes_and_short_intervals_are_pooled_by_density():
    lanes = [(t, km, lane, 600, speed) for t, km, *_ in ROWS for lane, speed in ((1, 30), (2, 60))]
    found = read(as_csv(lanes[:-1], "time,km,lane,flow_vph,speed_kmh")).readings
    assert (found.flow_vph[0, 0], found.speed_kmh[0, 0]) == (1200, 40)
    assert np.isnan(found.flow_vph[-1, -1])
    minutes = [(START + dt.timedelta(minutes=n), 1, 600, (30, 60, 30, 60, 40)[n]) for n in range(5)]
    found = read(as_csv(minutes)).readings
    assert (found.step_min, found.flow_vph.item(), found.speed_kmh.item()) == (5, 600, 40)


def test_the_repeated_hour_is_kept_apart_and_the_skipped_one_is_reported():
    autumn = [
        (f"2025-11-02 {hour:02}:00", 1, 100 + n, 90) for n, hour in enumerate((0, 1, 1, 2, 3))
    ]
    found = read(as_csv(autumn), timezone="America/Denver")
    assert np.diff(found.readings.starts_min).tolist() == [60] * 4
    assert found.readings.flow_vph[:, 0].tolist() == [100, 101, 102, 103, 104]
    assert "averaged" not in said(found)
    spring = [(f"2025-03-09 {hour:02}:00", 1, 100 + hour, 90) for hour in range(5)]
    found = read(as_csv(spring), timezone="America/Denver")
    assert found.readings.flow_vph[:, 0].tolist() == [100, 101, 103, 104]
    assert "clock change skips" in said(found)


def test_hours_keep_their_place_in_a_zone_that_is_off_by_half():
    hours = [(f"2025-06-02 {hour:02}:00", 1, 100, 90) for hour in range(3)]
    assert (read(as_csv(hours), timezone="Asia/Kolkata").readings.starts_min % 60).tolist() == [
        30
    ] * 3


def test_pems_keeps_the_mainline_that_was_observed():
    found = read(gzip.compress(pems(kind="OR") + pems()), PEMS_STATIONS)
    assert_clean(found)
    assert found.readings.stated_direction == "increasing"
    imputed = read(PEMS_STATIONS, pems(observed=0))
    assert not imputed.readings.present.any()
    assert "Imputed rows were left out: 18." in said(imputed)
    with pytest.raises(InputError, match="no position"):
        read(pems())


def test_one_of_several_carriageways_must_be_named():
    with pytest.raises(InputError, match="5-N, 5-S"):
        read(pems() + pems("S", observed=0), PEMS_STATIONS)
    assert_clean(read(pems() + pems("S", observed=0), PEMS_STATIONS, carriageway="N"))
    assert_clean(read(pems() + pems("S", observed=0), PEMS_STATIONS, direction="increasing"))
    both = [(*row, "上り") for row in ROWS] + [(t, km, 1, 1, "下り") for t, km, *_ in ROWS]
    assert_clean(read(as_csv(both, f"{HEADER},方向"), carriageway="上り"))


def test_named_stations_take_their_posts_from_a_list():
    named = as_csv([(t, f"S{km}", q, v) for t, km, q, v in ROWS], "time,station,flow_vph,speed_kmh")
    assert_clean(read(named, b"station,km\nS10.0,10\nS11.5,11.5\nS13.0,13"))
    assert "left out: S13.0" in said(read(named, b"station,km\nS10.0,10\nS11.5,11.5"))


def webtris(site):
    rows = [
        {
            "Site Name": site,
            "Report Date": "2025-06-02T00:00:00",
            "Time Period Ending": end,
            "Avg mph": mph,
            "Total Volume": count,
        }
        for end, mph, count in (("07:14:00", "50", "300"), ("07:28:00", "", ""))
    ]
    return json.dumps({"Header": {}, "Rows": rows}).encode()


def test_webtris_takes_posts_from_names_or_from_the_map():
    found = read(webtris("M1/2010A"), webtris("M1/2025A")).readings
    assert (found.km.tolist(), found.step_min, found.starts_min[0]) == (
        [201, 202.5],
        15,
        CLEAN.starts_min[0],
    )
    assert (found.flow_vph[0, 0], found.speed_kmh[0, 0]) == (1200, pytest.approx(50 * MILE))
    assert not found.present[1].any()
    sites = [
        {"Description": name, "Latitude": 52 + n / 100, "Longitude": 0}
        for n, name in enumerate("ab")
    ]
    mapped = read(webtris("a"), webtris("b"), json.dumps({"sites": sites}).encode())
    assert mapped.readings.km.tolist() == [0, 1.112]


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (as_csv([*ROWS, (START, 1, "many", 1), *ROWS]), "row 20, column “flow_vph”"),
        (b"time,speed_kmh\n2025-06-02 07:00,90", "these columns: km"),
        (b"time,km,vph,kmh\n07:00,1,90,90", "times, but no date"),
        (b"time,km,count,kmh\n2025-06-02,1,9,90\n2025-06-03,1,9,90", "no regular interval"),
        (as_csv([(t, km, 4000, v) for t, km, _, v in ROWS], "time,km,volume,kmh"), "per hour"),
        (pems().replace(b"ML", b"M.L", 1), "row 1, column “6”"),
        (PEMS_STATIONS, "hold no readings"),
        (b'{"Rows": [1]}', "neither a WebTRIS"),
        (b'{"Rows": [', "damaged"),
        (webtris("a"), "no marker post"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(data, reason):
    with pytest.raises(InputError, match=reason):
        read(data)


@pytest.mark.parametrize(
    "files",
    [
        (as_csv(ROWS),),
        (pems(), PEMS_STATIONS),
        (PEMS_STATIONS, pems()),
        (webtris("M1/2010A"), webtris("M1/2025A")),
    ],
    ids=["table", "pems", "pems stations", "webtris"],
)
def test_any_damage_gives_readings_or_an_input_error(files):
    refused = 0
    for data in damaged(files[0], tries(300)):
        try:
            assert not np.isinf(read(data, *files[1:]).readings.flow_vph).any()
        except InputError:
            refused += 1
    assert 0 < refused < tries(300)


def test_a_row_without_a_position_is_left_out_with_a_note():
    found = read(as_csv([*ROWS, (START, "", 1200, 90)]))
    assert_clean(found)
    assert "Rows without a position were left out: 1." in said(found)


def test_speeds_alone_are_read_and_the_columns_passed_over_are_named():
    found = read(as_csv(ROWS, HEADER.replace("flow_vph", "intensiteit")))
    assert found.readings.speed_kmh.tolist() == CLEAN.speed_kmh.tolist()
    assert not found.readings.has_flow.any()
    assert "call it flow_vph or volume: intensiteit." in said(found)


def test_speeds_alone_are_pooled_by_travel_time():
    lanes = [(t, km, lane, speed) for t, km, *_ in ROWS for lane, speed in ((1, 30), (2, 60))]
    assert read(as_csv(lanes, "time,km,lane,speed_kmh")).readings.speed_kmh[0, 0] == 40
    minutes = [(START + dt.timedelta(minutes=n), 1, (30, 60, 30, 60, 0)[n]) for n in range(5)]
    assert read(as_csv(minutes, "time,km,speed_kmh")).readings.speed_kmh.item() == 40


def test_a_file_of_speeds_alone_leaves_the_flows_of_another():
    speeds = as_csv([(t, km, v) for t, km, _, v in ROWS], "time,km,speed_kmh")
    assert_clean(read(as_csv(ROWS), speeds))
    assert_clean(read(speeds, as_csv(ROWS)))
