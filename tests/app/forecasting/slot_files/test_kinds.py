"""Several roads in a file, units, times, parts and wholes, and values that no road has."""

import pytest

from models.errors import InputError
from tests.support.corridors import plain_road, queue, tomei, two_heads
from tests.support.files import workbook
from tests.support.slot_files import actuals, baselines, road_of

DAY = "2027-03-04"
QUEUE = queue(("13:00", 0), ("18:00", 20), ("23:00", 0))
LENGTHS = f"date,time,queue_km\n{DAY},13:00,0\n{DAY},18:00,20\n{DAY},23:00,0\n"
ANNOUNCED = f"date,start,peak_time,peak_km,end\n{DAY},13:00,18:00,20,23:00\n"
ACTUAL = f"date,time,entry,minutes\n{DAY},18:00,gotemba,90\n"


def with_column(title, **tables):
    header = next(iter(tables.values())).splitlines()[0]
    rows = [f"{name},{row}" for name, text in tables.items() for row in text.splitlines()[1:]]
    return "\n".join([f"{title},{header}", *rows])


def counts(header, *rows, step=60):
    times = [f"{DAY},{minute // 60}:{minute % 60:02}" for minute in range(0, 1440, step)]
    return "\n".join([f"date,time,{header}", *(f"{t},{row}" for t in times for row in rows)])


OTHER = LENGTHS.replace(":00", ":30").replace(",20\n", ",40\n")


@pytest.mark.parametrize(
    ("data", "option", "wanted"),
    [
        (with_column("進行方向", 上り線=LENGTHS, 下り線=OTHER), "direction", "up"),
        (with_column("路線名", 東名=LENGTHS, 中央道=OTHER), "route", "東名"),
        (with_column("渋滞先頭", 大和=LENGTHS, 小仏=OTHER), "head", "大和付近"),
        (with_column("lane", left=LENGTHS, right=OTHER), "lane", "Left"),
        (workbook({"東名上り": LENGTHS, "東名下り": OTHER}), "direction", "上り"),
    ],
    ids=["direction", "route", "head", "lane", "sheets"],
)
def test_one_of_several_roads_is_asked_for_and_chosen(data, option, wanted):
    for unfit in ("", "another"):
        with pytest.raises(InputError) as refusal:
            baselines(data, **{option: unfit})
        assert refusal.value.field == option
    assert baselines(data, **{option: wanted}) == {DAY: QUEUE}


def test_two_sheets_of_one_date_are_never_mixed():
    data = workbook({"final": LENGTHS, "draft": OTHER})
    with pytest.raises(InputError, match="Choose one sheet"):
        baselines(data)
    assert baselines(data, sheet="Final") == {DAY: QUEUE}


def test_a_sheets_name_may_give_the_date_the_entry_or_the_head():
    undated = LENGTHS.replace("date,", "").replace(f"{DAY},", "")
    found = baselines(workbook({"3月4日": undated, "3月5日": undated}), year=2027)
    assert found == {DAY: QUEUE, "2027-03-05": QUEUE}
    unplaced = ACTUAL.replace("entry,", "").replace("gotemba,", "")
    found = actuals(workbook({"御殿場": unplaced, "Susono": unplaced}))
    assert found == {(DAY, "gotemba", 18): 90, (DAY, "susono", 18): 90}
    found = baselines(workbook({"大曲": LENGTHS, "dip": LENGTHS}), road_of(two_heads()))
    assert found == {DAY: {"bottlenecks": {"bend": QUEUE, "dip": QUEUE}}}


def test_heads_that_are_mapped_or_years_apart_are_one_bottlenecks():
    data = with_column("head", A=ANNOUNCED, B=ANNOUNCED.replace("03-04", "03-05"))
    (own,) = road_of(tomei()).bottleneck_names
    assert len(baselines(data, map_head=[f"A={own}", f"B={own}"])) == 2
    assert len(baselines(data.replace("2027-03-05", "2017-03-05"))) == 2


@pytest.mark.parametrize(
    "options",
    [
        *({name: "x"} for name in ("direction", "route", "head", "lane", "sheet", "entry")),
        {"map_head": ["x="]},
        {"year": 2026},
    ],
    ids=lambda options: next(iter(options)),
)
def test_an_option_that_matches_nothing_is_refused(options):
    for read, data in [(baselines, LENGTHS), (actuals, ACTUAL)][: 1 + ("map_head" not in options)]:
        with pytest.raises(InputError) as refusal:
            read(data, **options)
        assert [refusal.value.field] == list(options)


def test_the_opposite_direction_has_to_be_confirmed():
    data = with_column("方向", 下り=LENGTHS)
    with pytest.raises(InputError, match="the corridor’s name says"):
        baselines(data)
    assert baselines(data, direction="下り") == {DAY: QUEUE}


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


def test_dates_without_a_year_turn_at_the_new_year():
    rows = "".join(f"{date},13時,18時,20,23時\n" for date in ("12/30(木)", "1/2(日)"))
    data = f"日付,発生時刻,ピーク時刻,最大渋滞長,解消時刻\n{rows}"
    assert list(baselines(data, year=2027)) == ["2027-12-30", "2028-01-02"]
    with pytest.raises(InputError, match="another weekday in 2026"):
        baselines(data, year=2026)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date,time (UTC)", f"{DAY},9:00"),
        ("date,time", f"{DAY},09:00Z"),
        ("date,time", f"{DAY},04:00:00-05:00"),
        ("date,time,timezone", f"{DAY},10:00,Europe/Paris"),
        ("All times are in UTC\ndate,time", f"{DAY},9:00"),
        ("Exported 03:00 UTC\ndate,time", f"{DAY},18:00"),
        ("timestamp", "1804150800000"),
        ("date,time", f"{DAY},180000"),
        ("date,time", f"{DAY},18:00:00.000"),
        ("date,time", f"{DAY},0.75"),
        ("date,hour ending", f"{DAY},19"),
        ("date,time", f"{DAY},6-7 PM"),
        ("年,月,日,時,分", "2027,3,4,18,0"),
        ("日時", "2027030418"),
    ],
)
def test_a_time_in_any_zone_or_spelling(header, cells):
    assert actuals(f"{header},entry,所要時間\n{cells},gotemba,90") == actuals(ACTUAL)


def test_a_zone_tells_which_of_a_repeated_hour_is_meant():
    data = "timestamp,entry,minutes\n2027-11-07T06:00Z,west,70"
    assert actuals(data, road_of(plain_road())) == {("2027-11-07", "west", 2): 70}


def test_hours_end_at_24_though_the_first_and_last_were_not_measured():
    rows = "".join(f"{DAY},{hour},gotemba,{'90' * (hour == 19)}\n" for hour in range(1, 25))
    assert actuals(f"date,hour,entry,minutes\n{rows}") == actuals(ACTUAL)


def test_a_closing_midnight_is_the_next_dates():
    rows = "".join(f"{DAY},{time},gotemba,50\n" for time in ("22:00", "23:00", "0:00"))
    assert max(actuals(f"date,time,entry,minutes\n{rows}")) == ("2027-03-05", "gotemba", 0)


def overnight(*points):
    rows = "".join(f"2027-03-0{day} {time},{km}\n" for day, time, km in points)
    return baselines(f"timestamp,queue_km\n{rows}")


EVENING = [(4, "13:00", 0), (4, "18:00", 20)]


def test_the_hours_after_midnight_stay_with_their_queue():
    late = {DAY: queue(("13:00", 0), ("18:00", 20), ("25:00", 0))}
    assert (
        baselines(LENGTHS.replace("23:00", "1:00")) == overnight(*EVENING, (5, "01:00", 0)) == late
    )
    own = [(5, "13:00", 0), (5, "18:00", 20), (5, "23:00", 0)]
    assert overnight(*EVENING, (5, "01:00", 0), *own) == late | {"2027-03-05": QUEUE}


def test_a_few_clear_night_hours_do_not_replace_a_date():
    found = overnight((3, "23:00", 0), *EVENING, (4, "23:00", 0), (5, "00:00", 0), (5, "01:00", 0))
    assert list(found) == [DAY]
    clear = overnight(*EVENING, (4, "23:00", 0), (5, "00:00", 0), (5, "23:00", 0))
    assert list(clear) == [DAY, "2027-03-05"]


def test_a_queue_that_grows_after_midnight_is_the_next_dates_too():
    found = overnight(
        (4, "22:00", 0), (4, "23:00", 1), (5, "00:00", 3), (5, "07:00", 20), (5, "15:00", 0)
    )
    assert found["2027-03-05"] == queue(("00:00", 3), ("07:00", 20), ("15:00", 0))
    assert found[DAY]["queue_km"][-1] == {"time": "39:00", "km": 0}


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
        (actuals, ACTUAL.replace("90", "5400"), r"seconds, add \(s\)"),
        (actuals, ACTUAL.replace("gotemba,90", "atsugi,240"), "1.3 km/h"),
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
