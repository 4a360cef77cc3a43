"""No reader adds up, or joins, what the file's own words keep apart."""

import io
import zipfile

import numpy as np
import pytest

from app.base.files.upload import Upload
from app.sags.measurements.measured import GridOptions
from app.sags.measurements.reader import read_measurements
from app.sags.oguchi.schemas import ScreenOptions
from app.sags.oguchi.service import screen_file
from models.errors import InputError
from tests.support.roads import read
from tests.support.slot_files import ACTUAL, DAY, LENGTHS, actuals, baselines


def demand(titles, parts, top="", **options):
    rows = "".join(f"{DAY},{hour}:00,{part}\n" for hour in range(24) for part in parts)
    return set(baselines(f"{top}date,time,{titles}\n{rows}", **options)[DAY]["demand_vph"])


def detectors(titles, parts, top="", first="time,km,speed_kmh", **options):
    rows = "".join(
        f"2025-06-17 06:{minute:02},{km},90,{part}\n"
        for minute in range(5, 45, 5)
        for km in (7, 9, 11)
        for part in parts
    )
    return read(("f.csv", f"{top}{first},{titles}\n{rows}".encode()), **options)


def flows(*given, **options):
    return set(detectors(*given, **options).readings.flow_vph.ravel() / 12)


def headways(text, **options):
    found = read_measurements(Upload("f", text.encode()), GridOptions(**options))
    return np.nanmedian(found.by_position.headways_s, axis=1).round(2).tolist()


@pytest.mark.parametrize("reader", [demand, flows])
class TestCounts:
    @pytest.mark.parametrize(
        "parts",
        [
            "乗用車,100;小型貨物,50;小型車計,150;バス,10;普通貨物,40;大型車計,50",
            "Cars,100;Vans,50;Light total,150;HGV,50",
            "Cars,100;Vans,50;Light vehicles,150;Heavy vehicles,50",
            "Cars,150;Trucks,50;of which articulated,20",
            "Total cars,150;Trucks,50",
        ],
    )
    def test_no_vehicle_is_counted_twice(self, reader, parts):
        assert reader("vehicle class,volume", parts.split(";")) == {200}

    def test_a_subtotal_of_unknown_extent_is_refused(self, reader):
        with pytest.raises(InputError, match="may include"):
            reader("vehicle class,volume", ["Cars,100", "Taxis,9", "Subtotal,109", "HGV,50"])

    @pytest.mark.parametrize(
        ("titles", "parts"),
        [
            ("cars,trucks,count", "160,40,10"),
            ("lane 1 volume,lane 2 volume,total volume", "110,90,120"),
            ("車種,volume", "小型,160;大型,40;計,60"),
            ("lane,volume", "1,110;2,90;all,100"),
        ],
    )
    def test_a_total_is_no_smaller_than_its_parts(self, reader, titles, parts):
        with pytest.raises(InputError, match="is smaller than its parts"):
            reader(titles, parts.split(";"))

    def test_parts_in_another_unit_say_nothing_of_the_total(self, reader):
        assert reader("cars (veh/day),trucks (veh/day),volume", ["9000,900,200"]) == {200}

    def test_a_total_settles_it(self, reader):
        parts = ["Cars,100", "Taxis,9", "Subtotal,109", "HGV,91", "All,200"]
        assert reader("vehicle class,volume", parts) == {200}

    @pytest.mark.parametrize(
        ("lanes", "way"), [("NB1 NB2 SB1 SB2", "N"), ("上り走行 上り追越 下り走行 下り追越", "up")]
    )
    def test_lanes_of_two_directions_are_not_added(self, reader, lanes, way):
        parts = [f"{lane},{n}" for lane, n in zip(lanes.split(), (120, 80, 9, 9), strict=True)]
        with pytest.raises(InputError, match=r"Say which|name the carriageway"):
            reader("lane,volume", parts)
        option = "direction" if reader is demand else "carriageway"
        assert reader("lane,volume", parts, **{option: way}) == {200}


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("cars,vans,light vehicles,heavy vehicles", "100,50,150,50"),
        ("cars,trucks,trucks (%)", "150,50,25"),
        ("交通量(時間換算)", "2400"),
        ("車線当たり交通量,車線数", "100,2"),
        ("volume (lane average),lanes", "100,2"),
    ],
)
def test_columns_give_the_whole_flow(titles, cells):
    assert flows(titles, [cells]) == {200}


def test_stations_names_tell_the_direction():
    parts = ["厚木(上り),200", "厚木(下り),50"]
    assert flows("地点名,volume", parts, carriageway="up") == {200}


def test_ramps_are_known_under_any_title():
    assert flows("区分,volume", ["本線,200", "オフランプ,50"]) == {200}


@pytest.mark.parametrize(
    "how",
    [
        {"top": "Times are interval ending\n"},
        {"first": "time (end of interval),km,speed_kmh"},
        {"first": "集計終了時刻,KP,5分間平均速度"},
    ],
)
def test_detectors_times_may_be_said_to_be_ends(how):
    notes = detectors("volume", ["200"], **how).notes
    assert "from 2025-06-17 06:00" in " ".join(map(str, notes))


@pytest.mark.parametrize(
    ("top", "slot"), [("Times are hour ending", 17), ("Report for the period ending 5 March", 18)]
)
def test_a_caption_may_say_that_times_are_ends(top, slot):
    assert actuals(f"{top}\n{ACTUAL}") == {(DAY, "gotemba", slot): 90}


def test_a_caption_in_thousands_is_refused():
    with pytest.raises(InputError, match="factor"):
        demand("volume", ["2.4"], top="Traffic in thousands of vehicles\n")


@pytest.mark.parametrize(
    ("title", "one", "other"),
    [("Hwy", "I-5", "I-405"), ("高速道路名", "東名", "中央"), ("対象", "東名高速", "中央自動車道")],
)
def test_two_roads_are_asked_about(title, one, other):
    text = (
        f"{title},date,start,peak_time,peak_km,end\n"
        f"{one},{DAY},13:00,18:00,20,23:00\n{other},2027-03-05,6:00,9:00,35,14:00\n"
    )
    with pytest.raises(InputError, match="Say which"):
        baselines(text)
    assert list(baselines(text, route=one)) == [DAY]


def test_a_forecast_and_its_outcome_are_not_one_queue():
    text = LENGTHS.replace("\n", ",予測\n").replace("予測", "区分", 1)
    assert baselines(text) == baselines(LENGTHS)
    with pytest.raises(InputError, match="Keep the rows of one"):
        baselines(f"{text}{DAY},19:00,9,実績\n")


@pytest.mark.parametrize("title", ["中央値", "最大", "85th percentile", "Overall", "TTC"])
def test_a_summary_is_no_run(title):
    rows = "".join(f"{at},1.5,2,2.5,2.2\n" for at in range(0, 200, 10))
    assert headways(f"position_m,A,B,C,{title}\n{rows}") == [1.5, 2, 2.5]


def test_two_courses_are_not_one():
    runs = (("A", 1, 1.5), ("A", 2, 2), ("B", 3, 2.5), ("B", 4, 3))
    rows = "".join(f"{c},{n},{at},{s}\n" for c, n, s in runs for at in range(0, 200, 10))
    text = f"course,run,position_m,headway_s\n{rows}"
    with pytest.raises(InputError, match="Say which"):
        headways(text)
    assert headways(text, lane="B") == [2.5, 3]


def test_lanes_are_known_under_any_title():
    rows = "".join(
        f"{n},{t},{20 * (t - n)},{'追越車線' if n % 2 else '走行車線'}\n"
        for n in range(6)
        for t in range(30)
    )
    assert headways(f"車番,時刻,位置,区分\n{rows}", lane="走行車線") == [2, 2]


def test_elevations_beside_miles_may_be_feet():
    text = "Distance (mi),FH\n0,120\n1,100\n2,130\n"
    with pytest.raises(InputError, match="could be in feet or metres"):
        screen_file(Upload("f", text.encode()), ScreenOptions())


@pytest.mark.parametrize("reader", [demand, flows])
class TestRowsAmongTheParts:
    @pytest.mark.parametrize(
        ("title", "parts"),
        [
            ("lane", "1,120;2,80;Average,100"),
            ("lane", "1,120;2,80;Both lanes,200"),
            ("lane", "1,120;2,80;99,200"),
            ("lane", "1,120;2,80;Off ramp,30"),
            ("車種", "小型,150;大型,50;大型車混入率,25"),
            ("車種", "小型,150;大型,50;自転車,7;歩行者,9"),
            ("vehicle type", "Car,150;HGV,50;PCU,250"),
        ],
    )
    def test_only_further_vehicles_are_added(self, reader, title, parts):
        assert reader(f"{title},volume", parts.split(";")) == {200}

    @pytest.mark.parametrize(
        ("titles", "parts"),
        [
            ("車種,volume", "上り小型,150;上り大型,50;下り小型,9;下り大型,9"),
            ("description,volume", "M1 northbound J7,200;M1 southbound J7,9"),
        ],
    )
    def test_both_directions_are_noticed_in_any_column(self, reader, titles, parts):
        with pytest.raises(InputError, match=r"Say which|name the carriageway|both directions"):
            reader(titles, parts.split(";"))

    def test_counts_said_to_be_per_lane_are_refused(self, reader):
        with pytest.raises(InputError, match="per lane"):
            reader("volume", ["200"], top="Volumes are per lane\n")


def test_a_caption_may_make_counts_hourly():
    rows = "".join(f"{DAY},{hour}:{minute},900\n" for hour in range(24) for minute in ("00", "30"))
    found = baselines(f"Volumes in veh/h\ndate,time,volume\n{rows}")
    assert set(found[DAY]["demand_vph"]) == {900}


@pytest.mark.parametrize(
    ("top", "slot"),
    [
        ("All times shown in UTC", 18),
        ("※日時はUTC表記", 18),
        ("Journey data (UTC)", 18),
        ("Time base: UTC", 18),
        ("UTC timestamps", 18),
        ("Exported 2027-03-05 09:00 (UTC)", 9),
        ("Generated (UTC): 2027-03-05", 9),
    ],
)
def test_a_caption_may_state_the_zone(top, slot):
    assert actuals(f"{top}\n{ACTUAL.replace('18:00', '9:00')}") == {(DAY, "gotemba", slot): 90}


@pytest.mark.parametrize(
    "top", ["Queue [mi]", "Queue length, miles", "Lengths are in miles", "Lengths are miles"]
)
def test_a_caption_may_state_the_unit(top):
    points = baselines(f"{top}\n{LENGTHS.replace('queue_km', 'queue')}")[DAY]["queue_km"]
    assert points[1]["km"] == pytest.approx(32.19, abs=0.01)


@pytest.mark.parametrize(
    ("top", "title", "cell"),
    [("Profile [ft]\n", "", ""), ("Units: US Survey Feet\n", "", ""), ("", ",Unit", ",ft")],
)
def test_a_profile_is_in_the_feet_that_it_states(top, title, cell):
    rows = "".join(f"{row}{cell}\n" for row in ("0,400,0", "5000,300,1000", "9000,420,0"))
    text = f"{top}Station,Elevation,V.C.{title}\n{rows}"
    (sag,) = screen_file(Upload("f", text.encode()), ScreenOptions()).sags
    assert (sag.station_m, sag.vertical_radius_m) == pytest.approx((1524, 6096), rel=0.01)


def test_a_forecast_is_no_actual():
    with pytest.raises(InputError, match="is a forecast"):
        actuals(ACTUAL.replace("minutes", "予測所要時間"))


def test_an_end_date_must_agree():
    text = f"date,start,peak_time,peak_km,end,end date\n{DAY},13:00,18:00,20,%s,2027-03-05\n"
    assert list(baselines(text % "1:00")) == [DAY]
    with pytest.raises(InputError, match="over a day"):
        baselines(text % "23:00")


@pytest.mark.parametrize(
    ("names", "tops"),
    [(("tomei_up", "tomei_down"), ("", "")), ("ab", ("東名高速道路\n", "中央自動車道\n"))],
)
def test_files_of_two_roads_are_asked_about(names, tops):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, top, day in zip(names, tops, (DAY, "2027-03-05"), strict=True):
            archive.writestr(f"{name}.csv", top + LENGTHS.replace(DAY, day))
    with pytest.raises(InputError, match="Say which"):
        baselines(packed.getvalue())


def test_headways_of_two_roads_are_refused():
    rows = "".join(f"{'AB'[n // 2]},{n},{at},2\n" for n in range(4) for at in range(0, 200, 10))
    with pytest.raises(InputError, match="“road” splits the rows"):
        headways(f"road,run,position_m,headway_s\n{rows}")


def test_a_row_of_maxima_is_no_run():
    runs, places = (("A", "1.5"), ("B", "2"), ("Max", "2")), range(0, 200, 10)
    long = "".join(f"{name},{at},{s}\n" for name, s in runs for at in places)
    matrix = "".join(f"{name}{f',{s}' * 20}\n" for name, s in runs)
    assert headways(f"run,position_m,headway_s\n{long}") == headways(matrix) == [1.5, 2]


def test_a_few_remarks_are_no_directions():
    remarks = ["備考", "上りで工事", "下りで事故", "", "", ""]
    lines = ["date,time,entry,minutes", *(f"{DAY},{hour}:00,gotemba,90" for hour in range(5))]
    assert len(actuals("".join(f"{a},{b}\n" for a, b in zip(lines, remarks, strict=True)))) == 5


@pytest.mark.parametrize("reader", [demand, flows])
@pytest.mark.parametrize(
    ("top", "titles", "cells", "cause"),
    [
        ("車種：大型車\n", "volume", "200", "not counts of all"),
        ("Lane: 2\n", "volume", "200", "not counts of all"),
        ("単位：pcu/時\n", "volume", "200", "not counts of all"),
        ("", "区分,volume", "大型車,200", "only"),
        ("", "方向,volume", "上下合計,200", "both directions"),
    ],
)
def test_other_counts_are_not_the_carriageways(reader, top, titles, cells, cause):
    with pytest.raises(InputError, match=cause):
        reader(titles, [cells], top=top)


def test_detectors_lanes_add_up_under_any_title():
    assert flows("区分,volume", ["走行車線,120", "追越車線,80"]) == {200}
