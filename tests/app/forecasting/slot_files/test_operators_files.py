"""Tables in the shapes that counting systems and spreadsheets give them."""

import pytest

from models.errors import InputError
from tests.support.files import workbook, zipped
from tests.support.slot_files import ACTUAL, ANNOUNCED, DAY, LENGTHS, actuals, baselines


def hourly(header, row, time="time", clock="{}:00".format):
    return "\n".join([f"date,{time},{header}", *(f"{DAY},{clock(h)},{row}" for h in range(24))])


DEMAND = hourly("demand_vph", 3000)
JAPANESE = "日付,方向,発生時刻,ピーク時刻,最大渋滞長,解消時刻\n"
UP, DOWN = "13:00,18:00,20,23:00\n", "6:00,9:00,35,14:00\n"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("軽自動車等,普通車,中型車,大型車,特大車", "300,1800,300,400,200"),
        ("乗用車,小型貨物車,バス,普通貨物車,小型車,大型車", "2000,400,100,500,2400,600"),
        ("volume lane 1,volume lane 2,volume HOV", "1200,1200,600"),
        ("第一走行交通量,第二走行交通量,追越交通量", "900,900,1200"),
        ("cars_and_taxis,LGVs,all_HGVs,all_motor_vehicles", "2000,400,600,3000"),
        ("cars,trucks,occupancy,trucks (%)", "2400,600,12,20"),
    ],
    ids=range(6),
)
def test_every_part_is_counted_once(header, row):
    assert baselines(hourly(header, row)) == baselines(DEMAND)


def test_a_count_of_unknown_vehicles_is_not_left_out_of_the_sum():
    with pytest.raises(InputError, match="“campers” stands among the counts"):
        baselines(hourly("cars,trucks,campers", "2100,600,300"))
    assert baselines(hourly("cars,trucks,campers,total", "2100,600,300,3000")) == baselines(DEMAND)


def test_titles_may_name_both_a_direction_and_a_class():
    classes = ("小型交通量", "大型交通量", "車種判別不能交通量", "欠測")
    header = ",".join(f"{way}・{each}" for way in ("上り", "下り") for each in classes)
    data = hourly(header, "2100,600,300,0,5,5,5,0")
    assert baselines(data, direction="up") == baselines(DEMAND)
    with pytest.raises(InputError, match="Say which rows"):
        baselines(data)


@pytest.mark.parametrize(
    ("title", "clock"),
    [
        ("End time", lambda hour: f"{hour + 1}:00"),
        ("to", lambda hour: f"{hour + 1}:00"),
        ("Time Period Ending", "{}:59:00".format),
    ],
)
def test_counts_stamped_at_their_ends(title, clock):
    def rising(text):
        return text.replace(",3000", ",6000", 7)

    data = rising(hourly("volume", 3000, title, clock))
    assert baselines(data) == baselines(rising(DEMAND))


@pytest.mark.parametrize(
    "data",
    [
        f"{JAPANESE}{DAY},下り,{DOWN},上り,{UP}",
        f"{JAPANESE}{DAY},下り,{DOWN}〃,上り,{UP}",
        f"{JAPANESE}{DAY},上り,{UP}2027-03-05,下り,{DOWN}2027-03-06,,{DOWN}",
        JAPANESE.replace("方向,", "") + f"【下り線】\n{DAY},{DOWN}【上り線】\n{DAY},{UP}",
    ],
    ids=["merged date", "ditto", "merged direction", "headings"],
)
def test_a_value_written_once_holds_for_the_rows_below(data):
    assert baselines(data, direction="上り") == baselines(ANNOUNCED)


def test_filling_down_is_noted_and_a_stray_empty_cell_is_still_refused():
    notes, merged = [], f"date,time,queue_km\n{DAY},13:00,0\n,18:00,20\n,23:00,0\n"
    assert baselines(merged, notes=notes) == baselines(LENGTHS)
    assert "“date” were filled in" in " ".join(map(str, notes))
    with pytest.raises(InputError, match=r"row 4.*The cell is empty"):
        baselines(LENGTHS.replace(f"{DAY},23", ",23"))


def test_announcements_at_several_locations_are_asked_about():
    data = f"Location,date,start,peak_time,peak_km,end\nA,{DAY},{UP}B,2027-03-05,{DOWN}"
    with pytest.raises(InputError, match="several queue heads"):
        baselines(data)
    assert baselines(data, head="A") == baselines(ANNOUNCED)


@pytest.mark.parametrize(
    "data",
    [
        f"Date,Queue starts,Peak at,Max queue (km),Queue clears\n{DAY},1 pm,6 pm,20,11 pm",
        f"日付,時,分,渋滞長\n{DAY},13,0,0\n{DAY},18,0,20\n{DAY},23,0,0",
        f"date,time,Tailback (km),count\n{DAY},13:00,0,4\n{DAY},18:00,20,9\n{DAY},23:00,0,3",
    ],
    ids=range(3),
)
def test_other_titles_for_a_queue(data):
    assert baselines(data) == baselines(LENGTHS)


def test_titles_that_were_not_understood_are_named():
    with pytest.raises(InputError, match=r"its title: queue \(yards\)"):
        baselines(LENGTHS.replace("queue_km", "queue (yards)"))


@pytest.mark.parametrize(
    "data",
    [
        "Time zone: Europe/London\n" + ACTUAL.replace("18:00", "9:00"),
        ACTUAL.replace("time", "Departure"),
        ACTUAL + f"{DAY},19:00,gotemba,#DIV/0!\n{DAY},午後計,gotemba,90\n{DAY},20:00,gotemba,",
        f"date,time,entry,to,minutes\n{DAY},18:00,gotemba,Ayase bus stop,90",
    ],
    ids=range(4),
)
def test_other_ways_to_write_an_actual(data):
    assert actuals(data) == actuals(ACTUAL)


@pytest.mark.parametrize("data", ["Times in PST\n" + ACTUAL, ACTUAL.replace("time", "time (CET)")])
def test_another_places_clock_is_not_taken_for_the_roads(data):
    with pytest.raises(InputError, match="is not the road’s time zone"):
        actuals(data)


def test_the_entry_option_drops_no_actuals_of_this_corridor():
    both = ACTUAL + f"{DAY},18:00,susono,99\n"
    assert len(actuals(both, entry="gotemba")) == 2
    assert actuals(both.replace("susono", "Elsewhere"), entry="gotemba") == actuals(ACTUAL)


@pytest.mark.parametrize(
    "ways", ["上 下", "東名上り 東名下り", "North South", "Clockwise Anticlockwise"]
)
def test_directions_under_any_title_are_asked_about(ways):
    up, down = ways.split()
    data = f"side,date,start,peak_time,peak_km,end\n{up},{DAY},{UP}{down},2027-03-05,{DOWN}"
    with pytest.raises(InputError, match="Say which rows"):
        baselines(data)
    assert baselines(data, direction=up) == baselines(ANNOUNCED)


def test_the_total_of_both_directions_is_not_the_demand():
    data = hourly("NB volume,SB volume,Total volume", "3000,500,3500")
    with pytest.raises(InputError, match="Say which rows"):
        baselines(data)
    assert baselines(data, direction="NB") == baselines(DEMAND)


def test_files_named_for_roads_are_asked_about():
    data = zipped({"東名.csv": ANNOUNCED, "中央道.csv": ANNOUNCED.replace(DAY, "2027-03-05")})
    with pytest.raises(InputError, match="Say which rows"):
        baselines(data)
    assert baselines(data, route="東名") == baselines(ANNOUNCED)


@pytest.mark.parametrize(
    "data",
    [
        ACTUAL.replace("minutes", "travel time").replace("90", "1.5") + "\nNote: times in hours",
        "# timestamps are UTC\n" + ACTUAL.replace("18:00", "9:00"),
        f"date,time,AM/PM,entry,minutes\n{DAY},6:00,PM,gotemba,90",
        f"date,time,AM/PM,entry,minutes\n{DAY},18:00,PM,gotemba,90",
    ],
    ids=range(4),
)
def test_what_stands_apart_from_a_value_still_counts(data):
    assert actuals(data) == actuals(ACTUAL)


@pytest.mark.parametrize(
    ("value", "shown"),
    [(5400, '0"秒"'), (5400, r"#,##0\ \s;\-0"), (1.5, '0.0" h"'), (90, '0"分"_ '), (90, "0.00")],
)
def test_a_travel_time_is_in_the_unit_that_its_format_shows(value, shown):
    rows = [["date", "time", "entry", "所要時間"], [DAY, "18:00", "gotemba", value]]
    assert actuals(workbook({"a": rows}, formats={"D2": shown})) == {(DAY, "gotemba", 18): 90}


def queue_shown(value, shown):
    rows = [["date", "start", "peak_time", "queue", "end"], [DAY, "13:00", "18:00", value, "23:00"]]
    (found,) = baselines(workbook({"a": rows}, formats={"D2": shown})).values()
    return max(point["km"] for point in found["queue_km"])


@pytest.mark.parametrize(
    ("value", "shown"), [(400, '0"m"'), (400, '0.0,"km"'), (0.4, '"約"0.0"キロ"')]
)
def test_a_queue_is_in_the_unit_that_its_format_shows(value, shown):
    assert queue_shown(value, shown) == 0.4


@pytest.mark.parametrize("unit", ["分", "yd", "百m", "veh/h/lane"])
def test_a_format_with_another_unit_is_refused(unit):
    with pytest.raises(InputError, match=f"“40 {unit}” is not a number"):
        queue_shown(40, f'0"{unit}"')


def test_counts_are_over_the_period_that_their_format_shows():
    rows = [["date", "time", "交通需要"], *([DAY, f"{hour}:00", 250] for hour in range(24))]
    formats = {f"C{row}": '0"台/5分"' for row in range(2, 26)}
    (found,) = baselines(workbook({"a": rows}, formats=formats)).values()
    assert found["demand_vph"] == [3000] * 24


@pytest.mark.parametrize(
    "data",
    [
        f"date,HE,entry,minutes\n{DAY},19,gotemba,90",
        f",date,time,entry,minutes\n0,{DAY},18:00,gotemba,90",
        f",entry,minutes\n{DAY} 18:00:00,gotemba,90",
        f"measurement_tstamp,entry,travel_time_minutes\n{DAY} 18:00:00,gotemba,90",
        f"5 Minutes,entry,Travel Time (min)\n{DAY} 18:00,gotemba,90",
        f",,travel_time,speed\n,,mean,mean\ntimestamp,entry,,\n{DAY} 18:00:00,gotemba,90,40",
        zipped({"times_20270304.csv": "time,entry,minutes\n18:00,gotemba,90"}),
    ],
    ids=range(7),
)
def test_times_as_programs_export_them(data):
    assert actuals(data) == {(DAY, "gotemba", 18): 90}


def test_a_date_in_a_name_does_not_stand_in_for_an_unknown_column_of_dates():
    data = zipped({"export_20270310.csv": ACTUAL.replace("date", "Trip date")})
    with pytest.raises(InputError, match="change its title: Trip date"):
        actuals(data)


def test_hours_as_columns_from_hr01_to_hr24():
    titles, counts = zip(*((f"HR{n + 1:02}", f"{2000 + n}") for n in range(24)), strict=True)
    (found,) = baselines(f"Volume\nDate,{','.join(titles)}\n{DAY},{','.join(counts)}").values()
    assert found["demand_vph"] == list(range(2000, 2024))
