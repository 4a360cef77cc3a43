"""Files that could be cut short, pooled or taken in the wrong unit."""

import io

import numpy as np
import pytest
from openpyxl import Workbook

from app.base.files.upload import Upload
from app.sags.alignments.alignment import AlignmentOptions
from app.sags.measurements.measured import GridOptions
from app.sags.measurements.reader import read_measurements
from app.sags.muto.files import read_events, read_road
from app.sags.oguchi.schemas import ScreenOptions
from app.sags.oguchi.service import screen_file
from models.errors import InputError
from tests.app.sags.test_engineers_files import FOOT, LEVELS, PVIS, RECORDS, upload

TITLES = ("Chainage (m)", "Level (m)")
HEADWAYS = [(at, 2 + at % 30 / 100) for at in range(0, 200, 10)]


def workbook(*sheets, number_format="General"):
    book, out = Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Part {number}")
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"]:
            cell.number_format = number_format
    book.save(out)
    return Upload("f", out.getvalue())


def screened(file):
    return screen_file(file, ScreenOptions())


def major_sag(file):
    (sag,) = (each for each in screened(file).sags if each.is_major)
    return sag.station_m, sag.grade_diff_pct


def measured(file, **options):
    return read_measurements(file, GridOptions(**options))


def ranked(file):
    return read_road(file, ["uphill_index"], AlignmentOptions(), []).features


@pytest.mark.parametrize(
    ("read", "first", "second", "rows"),
    [
        (screened, [TITLES], [("Chainage (km)", "Level (m)")], LEVELS),
        (screened, [("Chainage", "Level")], [["Units: feet"], ("Chainage", "Level")], LEVELS),
        (measured, [("id", "time_s", "x_m")], [("id", "time_s", "x_ft")], RECORDS),
        (measured, [("x_m", "headway_s")], [("x_m", "headway_ms")], HEADWAYS),
        (measured, [("x_m", "a", "b")], [("x_ft", "a", "b")], [(*h, 2) for h in HEADWAYS]),
        (ranked, [("name", "Grade out (%)")], [("name", "Grade out (‰)")], [("A", 25)]),
    ],
    ids=range(6),
)
def test_a_sheet_in_other_units_is_refused_by_name(read, first, second, rows):
    with pytest.raises(InputError, match="“Part 0” and “Part 1” differ in their columns or units"):
        read(workbook(first + rows, second + rows))


@pytest.mark.parametrize("remarked", [10, 70])
def test_remarks_on_one_sheet_do_not_cut_the_road_short(remarked):
    rows = [(*level, "Bridge" if n == remarked else None) for n, level in enumerate(LEVELS)]
    titles = [(*TITLES, "Remarks")]
    file = workbook(titles + rows[:51], titles + rows[50:])
    assert major_sag(file) == pytest.approx((2500, 5), rel=0.01)


def test_points_may_run_across_the_sheet():
    at, levels = zip(*((at / FOOT, level / FOOT) for at, level in LEVELS), strict=True)
    bands = [["Units: feet"], ("Station", *at), ("Ground", *[99] * len(at)), ("FRL", *levels)]
    assert major_sag(workbook(bands)) == pytest.approx((2500, 5), rel=0.01)
    with pytest.raises(InputError, match="must be the only sheet"):
        screened(workbook(bands, bands))


def jumping_at(station_m):
    behind = [level for level in LEVELS if level[0] <= station_m]
    return upload(",".join(TITLES), behind + [(a + 500, z) for a, z in LEVELS if a >= station_m])


@pytest.mark.parametrize("station_m", [850, 900, 1100])
def test_stations_may_jump_on_the_curve_of_a_crest(station_m):
    assert major_sag(jumping_at(station_m)) == pytest.approx((2500, 5), rel=0.01)


JUMP_AT_A_PVI = [PVIS[0], (1000, 140, 0), (1500, 140, 0), (3000, 110, 600), (4700, 161, 0)]


@pytest.mark.parametrize("file", [jumping_at(1000), upload("Station,Level,VCL", JUMP_AT_A_PVI)])
def test_a_jump_on_the_very_top_is_named_as_a_doubt(file):
    warnings = " ".join(map(str, screened(file).warnings))
    assert "After 1000 m, the stations skip ahead while the elevation carries on" in warnings


@pytest.mark.parametrize(("start_m", "end_m"), [(700, 1300), (850, 1150), (900, 1400)])
def test_a_gap_over_a_crest_stays_a_gap(start_m, end_m):
    rows = [level for level in LEVELS if not start_m < level[0] < end_m]
    assert major_sag(upload(",".join(TITLES), rows)) == pytest.approx((2500, 5), rel=0.01)


@pytest.mark.parametrize(
    ("lanes", "wanted"),
    [
        (("走行", "追越"), "追越"),
        (("走行車線", "追越車線"), "追越"),
        (("Lane 1 run", "Lane 2 run"), "2"),
        (("L1", "L2"), "2"),
    ],
)
def test_columns_of_several_lanes_are_not_pooled(lanes, wanted):
    titles = [f"{lane} {run}" for lane in lanes for run in (1, 2, 3)]
    rows = [(at, *[headway] * 3, *[headway + 1] * 3) for at, headway in HEADWAYS]
    file = upload(",".join(["position_m", *titles]), rows)
    with pytest.raises(InputError, match="Say which") as refusal:
        measured(file)
    assert refusal.value.field == "lane"
    grid = measured(file, lane=wanted).by_position
    assert (grid.names, grid.headways_s.min()) == (titles[3:], 3)


def test_a_column_of_each_runs_lane_is_no_run():
    rows = [(at, headway, 1, headway, 1) for at, headway in HEADWAYS]
    file = upload("position_m,a,a driving lane,b,b driving lane", rows)
    assert measured(file).by_position.names == ["a", "b"]


def test_runs_under_a_row_of_lanes_are_not_pooled():
    rows = [(at, *[headway] * 4) for at, headway in HEADWAYS]
    with pytest.raises(InputError, match="Several columns are called “run1”"):
        measured(upload(",走行車線,,追越車線,\nposition_m,run1,run2,run1,run2", rows))


def test_blocks_side_by_side_do_not_cut_the_road_short():
    rows = [(*left, *right) for left, right in zip(LEVELS[:55], LEVELS[55:], strict=False)]
    with pytest.raises(InputError, match="“Station 2” begins a second block"):
        screened(upload("Station,Level,Station 2,Level 2", rows))


def test_curves_given_by_columns_of_their_ends_are_not_dropped():
    rows = [(at - length / 2, at, level, at + length / 2) for at, level, length in PVIS]
    with pytest.raises(InputError, match="“PVC Station” may hold the vertical curves"):
        screened(upload("PVC Station,PVI Station,PVI Elevation,PVT Station", rows))


def test_unnamed_feet_get_a_warning_with_the_speed_that_metres_imply():
    file = upload("id,time_s,x", [(n, t, at / 2 / FOOT) for n, t, at in RECORDS])
    (warning,) = measured(file).warnings
    assert "“x” names no unit, so m is assumed" in str(warning)
    assert "118 km/h" in str(warning)
    assert not measured(file, unit="ft").warnings


def test_unnamed_positions_of_given_headways_get_a_warning():
    file = upload("run,x,headway_s", [(run, *row) for run in "ab" for row in HEADWAYS])
    assert list(map(str, measured(file).warnings)) == ["“x” names no unit, so m is assumed."]


def test_serial_dates_count_from_their_own_midnight():
    rows = [(n, 45415.25 + t / 86_400, at) for n, t, at in RECORDS]
    grid = measured(upload("id,time,x_m", rows)).by_time
    assert grid.along.tolist() == list(range(6 * 3600, 6 * 3600 + 20))
    assert np.nanmedian(grid.headways_s) == pytest.approx(2)


def test_times_of_passing_are_no_matrix_of_headways():
    rows = [(f"car {n}", *(1 + 2 * n + at / 25 for at in range(0, 201, 50))) for n in range(4)]
    with pytest.raises(InputError, match="The rows keep rising"):
        measured(upload("vehicle,0 m,50 m,100 m,150 m,200 m", rows))


@pytest.mark.parametrize(
    ("grade", "number_format"),
    [(0.025, "0.00%"), (0.025, "+0.0%;-0.0%"), (2.5, '0.0"%"'), (2.5, r"0.0\%"), ("25‰", "@")],
)
def test_a_grade_is_what_the_sheet_shows(grade, number_format):
    file = workbook([("name", "downstream grade"), ("A", grade)], number_format=number_format)
    assert ranked(file)["downstream_grade_pct"].tolist() == [2.5]


def test_settled_may_be_in_scientific_notation():
    rows = [(1, "1.0E+00", 2), (1, "0.0E+00", 1)]
    events = read_events(upload("event,settled,uphill_index", rows), ["uphill_index"])
    assert events.settled.tolist() == [1, 0]
    with pytest.raises(InputError, match="neither 1 nor 0"):
        read_events(upload("event,settled,uphill_index", [(1, "1.0E+01", 2)]), ["uphill_index"])


@pytest.mark.parametrize(
    ("read", "header", "unknown"),
    [
        (ranked, "name,KP2,climb", "KP2, climb"),
        (measured, "NO,$VEHICLE:SIMSEC,POS", "NO"),
        (measured, "run,position_m,headway (m)", "headway (m)"),
    ],
)
def test_a_refusal_lists_the_unknown_titles(read, header, unknown):
    with pytest.raises(InputError) as refusal:
        read(upload(header, RECORDS))
    assert f"change its title: {unknown}." in str(refusal.value)


def test_points_with_a_level_for_each_direction_and_a_grade_out_are_ranked_as_a_road():
    rows = [(0, 100, 101, -2), (500, 90, 91, 2), (1000, 100, 101, "")]
    file = upload("station_m,NB elevation,SB elevation,grade out", rows)
    road = read_road(file, ["uphill_index"], AlignmentOptions(), [])
    assert {name.split(" m ")[0] for name in road.names} == {"NB 500", "SB 500"}


@pytest.mark.parametrize("axis", ["0 m,10 m,20 m,30 m", "0,10,20,30"])
def test_a_matrix_names_the_row_of_its_axis(axis):
    file = Upload("f.csv", f"Site A\n{axis}\n,,,\n\n2.1,2.3,2.2,2\n2,2.4,2.1,2.2\n".encode())
    read_measurements(file, GridOptions())
    assert "Row 2 was taken as the columns’" in " ".join(map(str, file.notes))
