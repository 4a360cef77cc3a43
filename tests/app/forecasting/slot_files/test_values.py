"""Units, parts and wholes, and values that no road has."""

import pytest

from models.errors import InputError
from tests.support.slot_files import (
    ACTUAL,
    ANNOUNCED,
    DAY,
    LENGTHS,
    QUEUE,
    actuals,
    baselines,
)


def counts(header, *rows, step=60):
    times = [f"{DAY},{minute // 60}:{minute % 60:02}" for minute in range(0, 1440, step)]
    return "\n".join([f"date,time,{header}", *(f"{t},{row}" for t in times for row in rows)])


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("所要時間(秒)", "5400"),
        ("所要時間(時間)", "1.5"),
        ("TravelTimeMs", "5400000"),
        ("travel time (h:mm)", "1:30"),
        ("travel time (mm:ss)", "90:00"),
        ("travel time,unit", "5400,sec"),
        *(("所要時間", cell) for cell in ("1時間30分", "1時間半", "約90分", "1h30", "1:30:00")),
        *(("travel time", cell) for cell in ("5400 s", "1.5h", "90:00.0", "1 h 30 min")),
    ],
)
def test_a_travel_time_in_any_unit(title, cell):
    assert actuals(ACTUAL.replace("minutes", title).replace("90", cell)) == actuals(ACTUAL)


@pytest.mark.parametrize(
    "data",
    [
        f"date,time,from,予測所要時間,実績所要時間\n{DAY},18:00,御殿場,70,90",
        f"date,from,to,origin,minutes\n{DAY},18:00,19:00,gotemba,90",
        f"date,time,御殿場IC,Susono\n{DAY},18:00,90,",
        f"日付,流入IC,所要時間(秒),,\n,,17時,18時,19時\n{DAY},御殿場,,5400,",
        f"entry,hour,{DAY},2027/3/5\ngotemba,18,90,",
        ACTUAL + f"{DAY},合計,gotemba,90\n{DAY},19:00,gotemba,",
    ],
    ids=range(6),
)
def test_actuals_in_other_layouts(data):
    assert actuals(data) == actuals(ACTUAL)


def test_a_caption_may_state_the_unit():
    data = "(単位:秒)\n" + ACTUAL.replace("minutes", "所要時間").replace("90", "5400")
    assert actuals(data) == actuals(ACTUAL)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("渋滞時間帯,ピーク,渋滞長(m)", "午後1時～11時,午後6時頃,20000"),
        ("time,peak,max queue", "1-11 PM,6 PM,about 20 km"),
        ("発生時刻,ピーク時刻,最大渋滞長", "13時から23時まで,18時台,最大20km程度"),
        ("start (UTC),end (UTC),peak (UTC),peak_km", "4:00,14:00,9:00,20"),
        ("start,end,peak,peak_km", f"{DAY}T04:00Z,{DAY}T14:00Z,{DAY}T09:00Z,20"),
        ("start,end,peak,peak_km", "0.541667,0.958333,0.75,20"),
    ],
)
def test_an_announcement_as_it_is_written(header, row):
    assert baselines(f"date,{header}\n{DAY},{row}") == {DAY: QUEUE}


@pytest.mark.parametrize(
    "data",
    [
        counts("小型,大型", "2400,600"),
        counts("全車,大型", "3000,600"),
        counts("全車交通量,大型交通量", "3000,600"),
        counts("lane 1 volume,lane 2 volume", "1400,1600"),
        counts("車種,交通量", "小型,2400", "大型,600"),
        counts("車線,交通量", "1,1400", "2,1600", "合計,3000"),
        counts(
            "lane,vehicle class,volume", "1,car,900", "1,truck,500", "2,car,1500", "2,truck,100"
        ),
        counts("交通量", "750", step=15),
        counts("交通量(台/時)", "3000", step=15),
        counts("flow (veh/5min)", "250"),
        counts("demand", "3000", step=30),
    ],
    ids=lambda data: data[10 : data.index("\n")],
)
def test_parts_add_up_and_a_total_wins(data):
    assert baselines(data) == {DAY: {"demand_vph": [3000] * 24}}


@pytest.mark.parametrize(
    ("read", "data", "message"),
    [
        (baselines, counts("大型交通量", "600"), "exactly one of the columns"),
        (baselines, counts("車種,交通量", "大型,600"), "only a part"),
        (baselines, counts("lane,volume", "1,600"), "only a part"),
        (baselines, counts("小型,大型", "2400,600")[:-3], "1 of the 2 values"),
        (baselines, counts("flow", "750", step=15), "per hour or per row"),
        (baselines, counts("交通量", "4500", step=15), "18,000 vehicles an hour"),
        (baselines, LENGTHS.replace(",20\n", ",20000\n"), r"metres, add \(m\)"),
        (baselines, LENGTHS.replace("queue_km", "渋滞長\n,,(台)"), "not in km"),
        (baselines, ANNOUNCED.replace(",20,", ",20km以上,"), "not a number"),
        (baselines, ANNOUNCED.replace(DAY, "Aug 14-15"), "not a date"),
        (baselines, f"date,0:00,1:00\n{DAY},1,2", "Say what the numbers"),
        (baselines, counts("交通量,速度\n,,大型,平均", "600,90"), "only a part"),
        (baselines, counts("lane,volume", "2,600", "3,600"), "only a part"),
        (baselines, counts("交通量\n,,(百台)", "30"), "has a factor"),
        (baselines, LENGTHS.replace("queue_km", "渋滞長\n,,(100m)"), "has a factor"),
        (actuals, f"Speeds\ndate,entry,0:00,1:00\n{DAY},gotemba,80,90", "Say what the numbers"),
        (actuals, f"date,hour,minutes,travel time\n{DAY},18,30,90", "could both be"),
        (actuals, ACTUAL.replace("90", "5400"), r"seconds, add \(s\)"),
        (actuals, ACTUAL.replace("gotemba,90", "yokohama-machida,900"), "1.3 km/h"),
        (actuals, ACTUAL.replace("90", "1.5"), "seconds or hours"),
        (actuals, ACTUAL.replace("90", "1:30"), "hours and minutes, or"),
        (actuals, ACTUAL.replace("18:00", "12:59.0"), "not a time"),
        (actuals, ACTUAL.replace("18:00", "2027-04-03 18:00"), "not on the row’s date"),
        (actuals, f"date,entry,minutes\n{DAY},gotemba,90", "no column for the date and time"),
    ],
    ids=lambda value: value if type(value) is str and len(value) < 40 else "",
)
def test_what_is_unclear_or_impossible_is_refused_with_its_cause(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data)
