"""Tables of readings in the shapes that counting systems and spreadsheets give them."""

import pytest

from models.errors import InputError
from tests.support.files import workbook
from tests.support.roads import read, said


def table(header, *rows, day="2025-06-17", first_hour=7):
    lines = [f"{day} {first_hour + n}:00,{row}" for n in range(4) for row in rows]
    return "\n".join([f"time,{header}", *lines]).encode()


def check(found):
    readings = found.readings
    assert (readings.km[0], readings.flow_vph[0, 0], readings.speed_kmh[0, 0]) == (1, 900, 45)
    assert "from 2025-06-17 07:00 to 2025-06-17 10:00" in said(found)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("km,cars,lorries,coaches,occupancy,kmh", "1,700,150,50,12,45"),
        ("KP,登坂交通量,第一走行交通量,第二走行交通量,追越交通量,速度", "1,100,200,300,300,45"),
        ("km,flow (veh/min),kmh", "1,15,45"),
        ("km,Cars,LGV,OGV1,OGV2,PSV,kmh", "1,600,150,70,60,20,45"),
        ("km,AggFlow (veh/h),AggSpeed (km/h)", "1,900,45"),
        ("km,cars,trucks,campers,total,kmh", "1,700,150,50,900,45"),
    ],
    ids=range(6),
)
def test_all_the_traffic_is_counted(header, row):
    check(read(table(header, row)))


@pytest.mark.parametrize("header", ["cars,trucks,campers,kmh", "cars,trucks,kmh,rv_volume"])
def test_a_count_of_unknown_vehicles_is_not_left_out_of_the_sum(header):
    with pytest.raises(InputError, match="stands among the counts"):
        read(table(f"km,{header}", "1,700,150,50,45"))


def test_ramps_are_known_by_their_lane_type():
    found = read(table("km,lane type,volume,kmh", "1,Mainline,900,45", "2,On Ramp,90,30"))
    check(found)
    assert found.readings.km.tolist() == [1]


def test_a_zone_above_the_header_is_converted_with_its_summer_time():
    data = table("km,volume,kmh", "1,900,45", first_hour=0)
    check(read(b"Time zone: Europe/Paris\n" + data))
    with pytest.raises(InputError, match="“CEST” is not the road’s time zone"):
        read(b"Times in CEST\n" + data)
    check(read(b"Times in CEST\n" + table("km,volume,kmh", "1,900,45"), timezone="Europe/Paris"))


def test_dates_and_times_that_were_merged_cells():
    rows = [f"{'2025-06-17' * (h == 7)},{h}:00,1,900,45\n,,2,800,60" for h in range(7, 11)]
    check(read("\n".join(["date,time,km,volume,kmh", *rows]).encode()))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (
            "KP,上り台数,下り台数,合計台数,上り速度,下り速度,速度",
            ["1,900,100,1000,45,99,50"],
        ),
        ("KP,区分,交通量,速度", ["1,上,900,45", "2,下,100,99"]),
    ],
    ids=["total", "untitled"],
)
def test_two_directions_are_never_one_road(header, rows):
    with pytest.raises(InputError, match="name the carriageway"):
        read(table(header, *rows))
    check(read(table(header, *rows), carriageway="up"))


def test_a_post_written_only_beside_the_first_lane():
    check(read(table("km,lane,volume,kmh", "1,1,500,45", ",2,400,45")))


def test_lane_1_is_not_the_whole_of_a_road_with_more_lanes():
    with pytest.raises(InputError, match="only the lane “1”"):
        read(table("km,lane,lanes,volume,kmh", "1,1,3,900,45"))
    check(read(table("km,lane,lanes,volume,kmh", "1,1,1,900,45")))


def test_a_unit_stated_in_words_above_the_header():
    check(read(b"Speeds in km/h\n" + table("km,volume,speed", "1,900,45")))


@pytest.mark.parametrize(
    ("data", "title"),
    [
        (table("Betriebskilometer,kmh", "1,45"), "Betriebskilometer"),
        (table("KP,交通量,速度(0.1km/h)", "1,900,450"), "速度(0.1km/h)"),
        (b"Datum,Ort,Tempo\n17.06.2025,1,45", "Datum, Ort, Tempo"),
        (b"date,Stunde,km,kmh\n2025-06-17,7,1,45\n2025-06-17,8,1,50", "Stunde"),
    ],
    ids=range(4),
)
def test_a_missing_column_is_looked_for_among_the_unknown_titles(data, title):
    with pytest.raises(InputError) as refusal:
        read(data)
    assert f"change its title: {title}." in str(refusal.value)


def test_lanes_stand_over_their_titles_beside_cells_merged_downwards():
    rows = table("KP,走行,,追越,\n,,台数,速度,台数,速度", "1,400,45,500,45").decode()
    check(read(workbook({"a": rows}, merged=["A1:A2", "B1:B2", "C1:D1", "E1:F1"])))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("距離標,交通量,速度", "1k000,900,45"),
        ("chainage (m),volume,kmh", "1+000,900,45"),
        ("Marker Post (km),volume,avgVehicleSpeed (km/h)", "1,900,45"),
    ],
    ids=range(3),
)
def test_posts_are_read_as_they_are_signed(header, row):
    check(read(table(header, row)))


def test_miles_and_a_remainder_are_not_taken_for_kilometres():
    with pytest.raises(InputError, match=r"“1\+000” is not a number"):
        read(table("milepost,volume,kmh", "1+000,900,45"))


def test_from_and_to_may_be_times_and_a_total_may_follow_each_station():
    hours = [f"{hour}:00,{hour + 1}:00" for hour in range(7, 11)] + ["昼間12時間計,"]
    rows = [f"2025-06-17,{each},{km},900,45" for km in (1, 2) for each in hours]
    check(found := read("\n".join(["date,from,to,km,volume,kmh", *rows]).encode()))
    assert "totals or headers: 6" in said(found)


@pytest.mark.parametrize(("name", "caption"), [("{}.0KP", ""), ("S{}", "キロポスト,{},方向,上り")])
def test_a_sheet_for_each_station_may_tell_its_post_and_date(name, caption):
    rows = table("volume,kmh", "900,45", day="").decode()
    sheets = {name.format(n): f"{caption.format(n)}\n観測日:2025/6/17\n{rows}" for n in (1, 2)}
    check(found := read(workbook(sheets)))
    assert found.readings.km.tolist() == [1, 2]


@pytest.mark.parametrize(("name", "caption"), [("1", ""), ("a", "KP 1 - 9"), ("5km南", "")])
def test_another_number_is_no_post(name, caption):
    with pytest.raises(InputError, match="columns: km"):
        read(workbook({name: f"{caption}\n{table('volume,kmh', '900,45').decode()}"}))


@pytest.mark.parametrize(
    ("title", "main", "other"),
    [
        ("type", "Main", "Exit"),
        ("type", "Mainline", "HOV"),
        ("本線・ランプ区分", "本線", "オフランプ"),
    ],
)
def test_a_station_off_the_main_road_is_passed_over(title, main, other):
    stations = f"station,km,{title}\nA,1,{main}\nB,2,{other}".encode()
    found = read(table("station,volume,kmh", "A,900,45", "B,90,30"), stations)
    assert found.readings.km.tolist() == [1]
    assert "off the main road were passed over" in said(found)


def test_a_reserved_lane_is_part_of_the_station_at_its_post():
    stations = b"detector,km,lane\nA,1,1\nB,1,HOV"
    check(read(table("detector,volume,kmh", "A,800,45", "B,100,45"), stations))


@pytest.mark.parametrize("line", ["交通量は1時間換算値", "Volumes are hourly rates", "M4 (veh/h)"])
def test_a_caption_may_say_that_flows_are_hourly(line):
    rows = "".join(f"2025-06-17 7:{minute},1,900,45\n" for minute in (15, 30, 45))
    assert read(f"{line}\ntime,km,volume,kmh\n{rows}".encode()).readings.flow_vph[0, 0] == 900


def test_a_column_without_any_speed_is_refused():
    with pytest.raises(InputError, match="No row has a speed"):
        read(table("km,volume,kmh", "1,900,"))


@pytest.mark.parametrize("names", [("cars", "trucks"), ("第1走行", "追越")])
def test_a_file_or_sheet_for_each_part_adds_up(names):
    parts = {n: table("km,volume,kmh", f"1,{q},45") for n, q in zip(names, (800, 100), strict=True)}
    check(read(*((f"{name}.csv", data) for name, data in parts.items())))
    check(read(workbook({name: data.decode() for name, data in parts.items()})))


def test_numbered_lanes_stand_under_their_quantities():
    lanes = "km,Volume,,Speed (km/h),\n,,Lane 1,Lane 2,Lane 1,Lane 2"
    check(read(table(lanes, "1,400,500,45,45")))


def test_columns_of_one_title_are_not_to_be_removed():
    with pytest.raises(InputError, match="Several columns are called “kmh”"):
        read(table("km,kmh,kmh", "1,45,90"))


def test_each_time_may_end_with_the_roads_own_zone():
    data = table("km,volume,kmh", "1,900,45").replace(b":00,", b":00 PDT,")
    check(read(data, timezone="America/Los_Angeles"))
    with pytest.raises(InputError, match="“PDT” is not the road’s time zone"):
        read(data)


def test_the_two_sides_of_a_road_are_not_added_up():
    sides = {"left.csv": "1,900,45", "right.csv": "1,500,90"}
    with pytest.raises(InputError, match="rows differ"):
        read(*((name, table("km,volume,kmh", row)) for name, row in sides.items()))


def test_units_that_only_formats_show_are_honoured():
    rows = [["time", "KP", "交通量", "速度"]]
    rows += [[f"2025-06-17 {hour}:00", 1000, 75, 45 / 1.609344] for hour in range(7, 11)]
    shown = {"B": '0"m"', "C": '0"台/5分"', "D": '0" MPH"'}
    formats = {f"{column}{row}": shown[column] for column in shown for row in range(2, 6)}
    check(read(workbook({"a": rows}, formats=formats)))


@pytest.mark.parametrize(
    "header",
    [
        ",speed_kmh,speed_kmh,volume,volume\nkm,1.0,2.0,1.0,2.0\ntimestamp,,,,",
        ",speed_kmh,,volume,\nkm,1.0,2.0,1.0,2.0\ntimestamp,,,,",
        "km,1.0,2.0,1.0,2.0\n,speed_kmh,speed_kmh,volume,volume\ntimestamp,,,,",
    ],
    ids=range(3),
)
def test_two_levels_of_titles_as_pandas_saves_them(header):
    rows = (f"\n2025-06-17 {hour:02}:00:00,45,50,900,950" for hour in range(7, 11))
    check(read((header + "".join(rows)).encode()))


@pytest.mark.parametrize("title", ["", "Hour"])
def test_dates_with_times_under_no_title_or_under_hour(title):
    rows = (f"\n2025-06-17 {hour:02}:00:00,1,900,45" for hour in range(7, 11))
    check(read((f"{title},km,volume,kmh" + "".join(rows)).encode()))


def test_he_is_the_hour_ending():
    rows = (f"\n2025-06-17,{hour},1,900,45" for hour in range(8, 12))
    check(read(("date,HE,km,volume,kmh" + "".join(rows)).encode()))


def test_lanes_over_measures_over_units():
    header = "日時,KP,走行車線,,追越車線,\n,,交通量,速度,交通量,速度\n,,台/時,km/h,台/時,km/h"
    rows = (f"\n2025-06-17 {hour}:00,1,400,45,500,45" for hour in range(7, 11))
    check(read((header + "".join(rows)).encode()))


@pytest.mark.parametrize("pages", [("utf-8", "gbk"), ("gbk", "utf-8")])
def test_a_station_is_not_lost_to_a_code_page(pages):
    readings = table("station,volume,kmh", "Nord A,900,45", "Süd B,900,45").decode()
    stations = "station,km\nNord A,1\nSüd B,2"
    with pytest.raises(InputError, match=r"“Süd B” is .* another code page"):
        read(readings.encode(pages[0]), stations.encode(pages[1]))


def test_a_station_file_of_other_names_is_not_called_missing():
    with pytest.raises(InputError, match=r"none of its stations: 001\. It lists 1"):
        read(table("station,volume,kmh", "001,900,45"), b"station,km\n1,1")


def test_a_wide_table_loses_no_station_to_a_code_page():
    readings = table("Nord A speed_kmh,Süd B speed_kmh,West speed_kmh", "45,45,45")
    with pytest.raises(InputError, match=r"“Süd B” is .* another code page"):
        read(readings, "station,km\nNord A,1\nSüd B,2\nWest,3".encode("gbk"))


def test_row_numbers_without_a_title_are_no_lane():
    rows = (f"\n{5000 + hour},2025-06-17 {hour}:00,1,900,45" for hour in range(7, 11))
    check(read((",time,km,volume,kmh" + "".join(rows)).encode()))


def test_a_station_file_may_have_a_column_of_posts_for_each_direction():
    files = table("station,volume,kmh", "A,900,45"), "station,上りKP,下りKP\nA,1.4,1".encode()
    check(read(*files, carriageway="下り"))
    with pytest.raises(InputError, match="上り, 下り"):
        read(*files)
