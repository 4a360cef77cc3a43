"""Times and units as files write them, and values that no road has."""

import datetime as dt

import pytest

from app.base.files.upload import Upload
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors
from models.errors import InputError
from tests.support.files import workbook, zipped
from tests.support.roads import Truth, as_csv, read, rows_of, said

DAY = "2025-06-02"


def starts(found):
    zone = dt.timezone(dt.timedelta(hours=9))
    moments = (dt.datetime.fromtimestamp(60 * m, zone) for m in found.readings.starts_min.tolist())
    return [f"{moment:%d %H:%M}" for moment in moments]


def timed(header, times):
    return as_csv([(time, 1, 100 + n, 90) for n, time in enumerate(times)], f"{header},km,vph,kmh")


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("date,hour", [f"{DAY},{hour}" for hour in range(1, 25)]),
        ("年,月,日,時", [f"2025,6,2,{hour}" for hour in range(1, 25)]),
        ("time", [f"{DAY} {hour:02}:00" for hour in range(1, 25)]),
        ("time", [f"{DAY} {hour % 24:02}:00" for hour in range(1, 25)]),
        ("time", [f"2025-06-0{2 + hour // 24} {hour % 24:02}:00" for hour in range(1, 25)]),
        ("date,hour", [f"{DAY} {hour:02}:00,{hour}" for hour in range(24)]),
        ("date,time", [f"2025-06-01T15:00Z,{hour}:00" for hour in range(24)]),
        ("date,hour ending", [f"{DAY},{hour}" for hour in range(1, 25)]),
        ("date,time period ending", [f"{DAY},{hour}:59" for hour in range(24)]),
        ("date,時間帯", [f"{DAY},{hour}時~{hour + 1}時" for hour in range(24)]),
        ("date,time", [f"{DAY},{hour * 10000}" for hour in range(24)]),
        ("date,time", [f"{DAY},{hour / 24:.4f}" for hour in range(24)]),
        ("date,time", [f"{DAY},{hour}:00+09:00" for hour in range(24)]),
        ("date,time,tz", [f"{DAY},{hour}:00,JST" for hour in range(24)]),
        ("Times in UTC+10\ndate,time", [f"{DAY},{hour + 1}:00" for hour in range(24)]),
        ("start_time,end_time", [f"{DAY} {h:02}:00,{DAY} {h + 1:02}:00" for h in range(24)]),
        ("time (UTC+8)", [dt.datetime(2025, 6, 1, 23) + dt.timedelta(hours=h) for h in range(24)]),  # noqa: DTZ001
    ],
)
def test_a_day_has_its_24_hours(header, times):
    found = read(timed(header, times))
    assert starts(found) == [f"02 {hour:02}:00" for hour in range(24)]
    assert found.readings.flow_vph[:, 0].tolist() == list(range(100, 124))


def test_hours_1_to_24_are_noted_and_can_be_overruled():
    file = timed("date,hour", [f"{DAY},{hour}" for hour in range(1, 25)])
    assert "taken as an interval’s end" in said(read(file))
    assert starts(read(file, stamps="start"))[0] == "02 01:00"
    short = timed("date,hour", [f"2025-06-03,{hour}" for hour in range(1, 9)])
    assert starts(read(file, short))[24:] == [f"03 {hour:02}:00" for hour in range(8)]


def test_a_closing_midnight_beside_an_opening_one_is_the_next_days():
    found = read(timed("date,time", [f"{DAY},{hour % 24}:00" for hour in range(25)]))
    assert (starts(found)[0], starts(found)[-1]) == ("02 00:00", "03 00:00")
    assert found.readings.flow_vph[:, 0].tolist() == list(range(100, 125))


def test_a_midnight_that_comes_last_in_falling_times_stays():
    found = read(timed("date,time", [f"{DAY},{hour}:00" for hour in reversed(range(24))]))
    assert starts(found)[0] == "02 00:00"


def test_the_date_may_be_in_the_name_of_a_sheet_or_a_file():
    day = timed("time", ["7:00", "8:00"])
    for file in (
        zipped({"20250602.csv": day, "20250603.csv": day}),
        workbook({"2025-06-02": day.decode(), "2025年6月3日": day.decode()}),
    ):
        assert starts(read(file)) == ["02 07:00", "02 08:00", "03 07:00", "03 08:00"]


def test_a_single_hour_of_pems_is_told_by_its_samples_and_days_are_refused():
    def pems(samples, *times):
        rows = (f"06/{time}:00,1,4,99,N,ML,.4,{samples},100,300,.05,60" for time in times)
        return read("\n".join(rows).encode(), b"ID,Abs_PM\n1,7").readings.flow_vph[0, 0]

    assert (pems(40, "02/2025 07:00"), pems(480, "02/2025 07:00")) == (3600, 300)
    with pytest.raises(InputError, match="whole days"):
        pems(11_520, "02/2025 00:00", "03/2025 00:00")


@pytest.mark.parametrize(
    "text",
    [
        "time,km,flow,speed\n,,veh/15min,m/s\n{0},1,225,25\n{1},1,225,25",
        "Units: veh/h and m/s\ntime,km,交通量,速度\n{0},1,900,25\n{1},1,900,25",
        "交通量(台/時) 速度(m/s)\ntime,km,交通量,速度\n{0},1,900,25\n{1},1,900,25",
        "time,km,vph,速度,unit\n{0},1,900,25,m/s\n{1},1,900,25,m/s",
        "time,position,vph,速度\n{0},1000 m,900,25 m/s\n{1},1000 m,900,25 m/s",
        "time,km,item,unit,value\n{0},1,flow,veh/h,900\n{0},1,speed,m/s,25\n{1},1,speed,m/s,25",
        f"日付,KP,項目,7時,8時,合計\n{DAY},1,交通量,900,900,1800\n{DAY},1,速度,90,90,",
        "time,volume,,speed (km/h),\n,1,2,1,2\n{0},900,900,90,90\n{1},900,900,90,90",
    ],
    ids=[
        "row",
        "caption",
        "brackets",
        "units",
        "cells",
        "column",
        "hours as columns",
        "stations under a title",
    ],
)
def test_units_and_quantities_are_found_wherever_they_stand(text):
    readings = read(
        text.format(f"{DAY} 07:00", f"{DAY} 08:00").encode(), position_unit="km"
    ).readings
    assert (readings.km[0], readings.flow_vph[0, 0], readings.speed_kmh[0, 0]) == (1, 900, 90)


def test_sheets_in_different_units_are_not_read_as_one():
    sheets = {u: f"Speeds in {u}\ntime,km,speed\n{DAY} 07:00,{len(u)},60" for u in ("mph", "km/h")}
    with pytest.raises(InputError, match="Only one of these can be read"):
        read(workbook(dict(zip("ab", sheets.values(), strict=True))))


def test_a_table_of_bare_numbers_is_read_once_they_are_said_to_be_speeds():
    file = f"time,7 km,9.5 km\n{DAY} 07:00,90,80\n{DAY} 08:00,70,60".encode()
    with pytest.raises(InputError, match="no title says that its numbers are speeds"):
        read(file)
    assert read(file, speed_unit="kmh").readings.speed_kmh.tolist() == [[90, 80], [70, 60]]


def test_an_option_that_the_header_overrules_is_noted():
    found = read(timed("time", [f"{DAY} 07:00", f"{DAY} 08:00"]), speed_unit="mph")
    assert "“kmh” in km/h, as the file says, not mph" in said(found)


@pytest.mark.parametrize(
    ("header", "scales", "field", "cause"),
    [
        ("time,km,vph,mph", (1, 1, 1), "speed_unit", "km/h rather than mph"),
        ("time,km,vph,kmh", (1, 1, 10), "speed_unit", "in tenths"),
        ("time,km,vph,kmh", (1, 1, 1 / 3.6), "speed_unit", "in m/s"),
        ("time,km,volume,kmh", (1, 1, 1), "flow_unit", "per hour already"),
        ("time,km,vph,kmh", (1, 1 / 12, 1), "flow_unit", "counts per interval"),
        ("time,km,vph,kmh", (1000, 1, 1), "position_unit", "in metres"),
        ("time,position_m,vph,kmh", (1, 1, 1), "position_unit", "in km or miles"),
    ],
)
def test_what_no_road_has_is_refused_with_its_likely_cause(header, scales, field, cause):
    rows = [
        (time, *(round(value * scale, 4) for value, scale in zip(values, scales, strict=True)))
        for time, *values in rows_of(Truth())[:1728]
    ]
    with pytest.raises(InputError, match=cause) as refused:
        read(as_csv(rows, header))
    assert refused.value.field == field


def test_codes_for_no_value_do_not_get_a_file_refused():
    rows = [(t, km, 9999, 255) if km < 4 else (t, km, q, v) for t, km, q, v in rows_of(Truth())]
    assert read(as_csv(rows[:1728])).rows == 1728


def test_speeds_that_look_like_mph_are_doubted():
    rows = [(t, km, q, round(v / 1.609344)) for t, km, q, v in rows_of(Truth())[:1728]]
    assert "in km/h or mph" in said(read(as_csv(rows)))


def test_zips_name_their_files_and_share_one_limit():
    day = timed("time", [f"{DAY} 07:00", f"{DAY} 08:00"])
    assert "Files in it: a.csv." in said(read(zipped({"a.csv": day})))
    uploads = [Upload(name, zipped({"a.csv": day}), len(day) + 1) for name in "ab"]
    with pytest.raises(InputError, match="b: Unpacked, it is larger"):
        read_detectors(uploads, ReadOptions())


def test_a_month_of_files_has_few_notes():
    days = [
        timed("time", [f"2025-06-{day:02} {h}:00" for h in range(7, 9 + day % 9)])
        for day in range(1, 31)
    ]
    found = read(*days)
    assert len(found.notes) < 10
    assert "file-0 and 29 more: Units" in said(found)
