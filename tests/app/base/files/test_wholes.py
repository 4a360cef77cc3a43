"""No reader adds up, or joins, what the file's own words keep apart."""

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
    found = screen_file(Upload("f", text.encode()), ScreenOptions())
    assert any("If it is in feet" in str(warning) for warning in found.warnings)
