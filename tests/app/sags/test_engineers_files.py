"""A known road and a known platoon, as drawings, surveys and public data sets give them."""

import numpy as np
import pytest

from app.base.files.upload import Upload
from app.sags.measurements.measured import GridOptions
from app.sags.measurements.reader import read_measurements
from app.sags.muto.schemas import RankOptions
from app.sags.muto.service import rank_files
from app.sags.oguchi.schemas import ScreenOptions
from app.sags.oguchi.service import screen_file
from models.errors import InputError
from models.sags.profile import Profile, Pvi

PVIS = [(0, 120, 0), (1000, 140, 400), (2500, 110, 600), (4200, 161, 500), (5500, 148, 0)]
ROAD = Profile(Pvi(*row) for row in PVIS)
LEVELS = [(at, ROAD.elevation_m(at)) for at in range(0, 5501, 50)]
RECORDS = [(n, t, 500 + 20 * (t - 2 * n)) for n in range(1, 4) for t in range(20)]
FOOT = 0.3048


def upload(header, rows, gap=","):
    lines = [header] * bool(header) + [gap.join(map(str, row)) for row in rows]
    return Upload("f", "\n".join(lines).encode())


def curve_ends(*, with_pvis):
    yield "BOP", *PVIS[0][:2]
    for at, elevation, length in PVIS[1:-1]:
        yield "PVC", at - length / 2, ROAD.elevation_m(at - length / 2)
        yield from [("PVI", at, elevation)] * with_pvis
        yield "PVT", at + length / 2, ROAD.elevation_m(at + length / 2)
    yield "EOP", *PVIS[-1][:2]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("VIP Chainage,VIP Level,VC Length", PVIS),
        ("Station,Elevation,Curve length (half)", np.array(PVIS) / (1, 1, 2)),
        ("Station,Elevation,L/2", np.array(PVIS) / (1, 1, 2)),
        ("Station,Elevation,L1,L2", [(at, z, n * 0.4, n * 0.6) for at, z, n in PVIS]),
        ("Chainage,Level,FRL", [(at, z + 4 * np.sin(at / 400), z) for at, z in LEVELS]),
        (
            "追加距離,計画高,勾配(%)",
            [(at, z, 100 * (ROAD.elevation_m(at + 1) - z)) for at, z in LEVELS],
        ),
        (
            "Station,Elevation,L,PVC Elevation",
            [(*p, ROAD.elevation_m(p[0] - p[2] / 2)) for p in PVIS],
        ),
        ("距離標,標高", np.array(LEVELS) / (1000, 1)),
        ("Units: feet\nStation,Elevation,Curve length", np.array(PVIS) / FOOT),
        ("Point,Station,Elevation", list(curve_ends(with_pvis=True))),
        ("Point,Station,Elevation", list(curve_ends(with_pvis=False))),
        ("Chainage,Existing Level,Proposed Level", [(at, 99, z) for at, z in LEVELS]),
        ("Chainage (m),Level (mAOD)", LEVELS),
        ("追加距離,路面標高(T.P.m)", LEVELS),
        ("Milepost,Elevation (ft)", np.array(LEVELS) / (1609.344, FOOT)),
        ("distance,height\nkm,cm", np.array(LEVELS) / (1000, 0.01)),
        ("distance,elevation", [(at, -9999 if 300 < at < 500 else z) for at, z in LEVELS]),
    ],
    ids=range(17),
)
def test_the_sag_is_found(header, rows):
    (sag,) = (s for s in screen_file(upload(header, rows), ScreenOptions()).sags if s.is_major)
    found = (sag.station_m, sag.grade_diff_pct, sag.vertical_radius_m)
    assert found == pytest.approx((2500, 5, 12_000), rel=0.01)


def test_the_stairs_of_levels_in_whole_metres_are_no_bends():
    road = Profile([Pvi(0, 100), Pvi(1400, 72, 600), Pvi(3000, 120)])
    rows = [(at, round(road.elevation_m(at))) for at in range(0, 3001, 100)]
    (sag,) = screen_file(upload("station_m,level_m", rows), ScreenOptions()).sags
    assert sag.station_m == pytest.approx(1400, abs=50)
    assert sag.grade_diff_pct == pytest.approx(5, abs=0.3)


def ngsim():
    for n, t, x in RECORDS:
        rest = (6042814.2, 2133542.0, 14.3, 6.9, 2, 65.6, -0.1, 2, n - 1, 0, 131.2, 2.0)
        yield n, 10 * t, 200, 1113433135300 + 1000 * t, 16.5, round(x / FOOT, 3), *rest


@pytest.mark.parametrize(
    "file",
    [
        upload("", ngsim(), gap="   "),
        upload("", ngsim()),
        upload("車両ID,通過時刻,地点(m)", [(n if t == 0 else "", t, x) for n, t, x in RECORDS]),
        upload("Units: ft\nvehicle,time,position", [(n, t, x / FOOT) for n, t, x in RECORDS]),
        upload("run,vehicle,time,x,y", [(1, *row, 3.5) for row in RECORDS]),
        upload("vehicle,epoch,position", [(n, 1_700_000_000 + t, x) for n, t, x in RECORDS]),
        upload("vehicle,time,station", [(n, t, f"0+{x:03}") for n, t, x in RECORDS]),
        upload("vehicle,time,kilopost", [(n, t, x / 1000) for n, t, x in RECORDS]),
        upload("車両,時刻,位置", [(n, t, f"KP{x / 1000}") for n, t, x in RECORDS]),
        upload("車両,時刻,位置", [(n, t, f"{x / 1000}kp") for n, t, x in RECORDS]),
        upload("単位:km\n車両,時刻,走行位置", [(n, t, x / 1000) for n, t, x in RECORDS]),
        upload("track_id,t,s_m", RECORDS),
    ],
    ids=range(12),
)
def test_the_platoon_is_found(file):
    found = read_measurements(file, GridOptions())
    assert np.nanmedian(found.by_position.headways_s, axis=1) == pytest.approx([2, 2], abs=0.01)
    assert found.by_position.along[-1] == pytest.approx(840, abs=10)
    assert all("is assumed. The vehicles then drive at about 72" in str(w) for w in found.warnings)


def test_the_plans_curves_are_not_the_profiles():
    header = "Station,Elevation,Horizontal curve,\n(m),(m),Radius,Length"
    (sag,) = screen_file(upload(header, [(*p[:2], 900, 200) for p in PVIS]), ScreenOptions()).sags
    assert sag.curve_length_m == 0


SPACINGS = [(at, 9, 11 + at / 99, 8) for at in range(0, 50, 10)]


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("id,t,x,y", [(n, t, 0.6 * x, 0.8 * x) for n, t, x in RECORDS], "map coordinate"),
        ("id,t,x,y", [(n, t, x, 3.2 * (n % 2)) for n, t, x in RECORDS], "several lanes"),
        ("車間距離\n位置,1回目,2回目,3回目", SPACINGS, "Give time headways"),
        ("position_m,a (m),b (m),c (m)", SPACINGS, "headway_s"),
        ("run,0 m,10 m,50 m", [(n, 2, 2.3, 2.1) for n in "abc"], "equally spaced"),
        ("run,100,,300,400", [(n, 2, 2.3, 2.1, 2) for n in "abc"], "equally spaced"),
        ("id,t,x,speed (km/h)", [(n, t, x / 2, 72) for n, t, x in RECORDS], "times the speeds"),
        ("id,time,kilopost", [(n, 1000 * t, x) for n, t, x in RECORDS], "units of time and"),
        ("id,time,ms,x", [(n, t // 2, t % 2 * 500, x) for n, t, x in RECORDS], "part of the time"),
        ("id,time,lat,lon", [(n, t, x / 1e5, 139) for n, t, x in RECORDS], "no map coordinate"),
        ("Fahrzeug,time,Weg", RECORDS, "need vehicle"),
        ("run,time,headway_s", [(n, 100 * t, 2) for n, t, _ in RECORDS], "unlikely in s"),
        ("participant,chainage,thw", [(n, t / 100, 2) for n, t, _ in RECORDS], "unlikely in m"),
        ("run,x,headway", [(n, x, "") for n, _, x in RECORDS], "“headway”: The cell is empty"),
        ("run,x,headway", [(n, x, 44) for n, _, x in RECORDS], "spacings"),
        ("SIMSEC,NO,POS", [(t, n, x + n / 7) for n, t, x in RECORDS], "need vehicle"),
    ],
    ids=range(16),
)
def test_doubtful_measurements_are_refused_by_name(header, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_measurements(upload(header, rows), GridOptions())


def test_runs_that_may_have_their_own_clocks_get_a_warning():
    (warning,) = read_measurements(upload("run,t_s,x_m", RECORDS), GridOptions()).warnings
    assert "its own clock" in str(warning)


@pytest.mark.parametrize(
    ("header", "step_m"), [("run,0 ft,100 ft,200 ft", 30.48), ("run,600,1 000,1 400", 400)]
)
def test_a_matrix_may_give_its_positions_in_feet_or_in_thousands(header, step_m):
    file = upload(header, [(n, 2, 2.3, 2.1) for n in "abc"])
    assert read_measurements(file, GridOptions()).by_position.step == step_m


def test_grades_and_nines_are_no_headways():
    file = upload("position_m,i (%),a,b", [(0, 1.5, 2, 3), (10, 1.6, 99.9, 3), (20, 1.7, 2, 999)])
    found = read_measurements(file, GridOptions()).by_position.headways_s
    assert np.array_equal(found, [[2, np.nan, 2], [3, 3, np.nan]], equal_nan=True)


@pytest.mark.parametrize(
    ("title", "values", "feature", "cause"),
    [
        ("downstream grade", (0.021, 0.012), "uphill_index", "not in per cent"),
        ("downstream grade", (0.021, 0.065), "uphill_index", "not in per cent"),
        ("Slope", (2.1, 1.2), "uphill_index", "columns: name, downstream_grade_pct"),
        ("diverge_distance_km", ("800 m", "2 km"), "diverge_distance_km", "not a number"),
        ("abs_curvature_per_m", (800, 2000), "abs_curvature_per_m", "not between"),
    ],
)
def test_a_feature_in_another_unit_is_refused(title, values, feature, cause):
    file = upload(f"name,{title}", zip("AB", values, strict=True))
    with pytest.raises(InputError, match=cause):
        rank_files(file, None, RankOptions(features=[feature]))


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("Milepost,Elevation", np.array(LEVELS) / (1609.344, FOOT), "feet or metres"),
        ("Station,Elevation", [("0+00.00", 100), ("15+20.50", 85), ("30+00.00", 99)], "feet or"),
        (
            "Chainage,Level,Scheme B",
            [(at, z + 4 * np.sin(at / 400), z) for at, z in LEVELS],
            "both hold levels",
        ),
        (
            "Station (m),Elevation,Grade (%)",
            [(p[0], p[1] / FOOT, g) for p, g in zip(PVIS, [*ROAD.grades_pct, ""], strict=True)],
            "3.3 times the grades",
        ),
        ("Station,Elevation,Length of VC as built", PVIS, "title is not known"),
        (
            "Station,Elevation,Side",
            [(at, z, "L") for at, z in LEVELS] + [(5500 - at, z, "R") for at, z in LEVELS[::-1]],
            "“Side” splits the rows into roads",
        ),
        ("Sta,Elev", [(f"{at // 100}+{at % 100:02}", z) for at, z in LEVELS], "feet or metres"),
        ("Station,Level,Length", [(0, 9, 900), (900, 1, 700), (1600, 9, "")], "between the points"),
        ("lat,lon,elevation", [(35 + at / 1e5, 139, z) for at, z in LEVELS], "along the road"),
    ],
    ids=range(9),
)
def test_a_doubtful_road_is_refused_by_name(header, rows, cause):
    with pytest.raises(InputError, match=cause):
        screen_file(upload(header, rows), ScreenOptions())


def test_a_lane_alone_gives_the_headways_that_it_has_beside_the_others():
    """Car 2 leaves for good, and car 4 for a while."""
    rows = [
        (n, t, 20 * (t - 2 * n), 1 + ((n == 2 and t > 30) or (n == 4 and 20 < t < 40)))
        for n in range(1, 7)
        for t in range(2 * n, 2 * n + 50)
    ]
    whole, alone = (
        read_measurements(upload("id,t,x,lane", own), GridOptions(lane="1"))
        for own in (rows, [row for row in rows if row[-1] == 1])
    )
    assert alone.by_position.names == ["3", "5", "6"]
    assert alone.by_position.headways_s[:2, [10, 40, 90]].tolist() == [[2, 2, 4], [2, 4, 2]]
    assert np.array_equal(alone.by_position.headways_s, whole.by_position.headways_s, True)
    assert "taken as a lane change" in " ".join(map(str, alone.warnings))


HEADWAYS_MS = [(at, 2000 + at**2 // 10, 2090 + at, 1900) for at in range(0, 50, 10)]


@pytest.mark.parametrize(
    "file",
    [
        upload("Time headways (ms)\nposition_m,run 1,run 2,run 3", HEADWAYS_MS),
        upload("車頭時間 単位:ミリ秒", list(zip(*HEADWAYS_MS, strict=True))[1:]),
        upload("position_m,h1,h2,h3", np.array(HEADWAYS_MS) / (1, 1000, 1000, 1000)),
    ],
    ids=range(3),
)
def test_headways_are_in_the_unit_of_their_title_or_caption(file):
    found = read_measurements(file, GridOptions()).by_position
    assert found.headways_s[:, 1].tolist() == [2.01, 2.1, 1.9]


def ranked(header, rows):
    ranking = rank_files(upload(header, rows), None, RankOptions())
    return [(sag.name, round(sag.probability, 9)) for sag in ranking.sags], ranking.warnings


@pytest.mark.parametrize(
    ("header", "factor"),
    [("サグ名,下流側勾配(‰)", 10), ("単位:‰\n名称,下流側勾配", 10), ("Location,Grade out (%)", 1)],
)
def test_sags_to_rank_are_in_the_unit_of_their_title_or_caption(header, factor):
    found = ranked(header, [("A", 1.2 * factor), ("B", 3 * factor)])
    assert found == ranked("name,uphill_index", [("A", 0.6), ("B", 1.5)])


@pytest.mark.parametrize("end", ["", "0.00%"])
def test_a_report_of_pvis_with_their_grades_is_ranked_as_a_road(end):
    header = "Station (m),Elevation,Curve length"
    rows = [(*pvi, grade) for pvi, grade in zip(PVIS, [*ROAD.grades_pct, end], strict=True)]
    assert ranked(f"{header},Grade Out", rows) == ranked(header, PVIS)


def test_only_the_real_sags_of_a_list_are_ranked():
    rows = [("dip", -3, 2), ("gentle", -0.25, 0.2), ("bend", 3, 3.02), ("crest", 4, 3.5)]
    found, (warning,) = ranked("name,grade in,grade out", rows)
    assert [name for name, _ in found] == ["dip", "gentle"]
    assert "not ranked: bend, crest" in str(warning)
    assert not ranked("name,grade in,grade out", rows[2:])[0]


def test_headways_may_be_timed_in_fractions_of_a_day():
    file = upload("run,time,headway", [(n, 0.4 + t / 86_400, 2) for n, t, _ in RECORDS])
    assert read_measurements(file, GridOptions()).by_time.step == pytest.approx(1)


def test_columns_of_two_directions_are_not_pooled():
    file = upload(
        "位置(m),上り 1,下り 1,上り 2,下り 2", [(at, 2, 3, 2.1, 3.1) for at in (0, 10, 20)]
    )
    with pytest.raises(InputError, match="上り, 下り"):
        read_measurements(file, GridOptions())
    found = read_measurements(file, GridOptions(direction="down")).by_position
    assert found.headways_s[:, 0].tolist() == [3, 3.1]


def test_an_empty_cell_that_a_feature_follows_from_is_named():
    with pytest.raises(InputError, match="row 3, column “grade out”: The cell is empty"):
        ranked("name,grade out", [("A", 2), ("B", "")])


def test_names_in_another_code_page_are_refused():
    file = Upload("f", "name,uphill_index\n大和,1\n綾瀬,1.5".encode("gbk"))
    with pytest.raises(InputError, match="code page"):
        rank_files(file, None, RankOptions())
