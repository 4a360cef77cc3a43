"""One known road, written in random mixes of layouts, gives its sag or a refusal."""

import random

import numpy as np
import pytest

from app.base.files.upload import Upload
from app.sags.oguchi.schemas import ScreenOptions
from app.sags.oguchi.service import screen_file
from models.errors import InputError
from models.sags.profile import Profile, Pvi
from tests.app.sags.layouts import packed

PVIS = [(0, 120, 0), (1005, 140.1, 400), (2505, 110.1, 600), (4210, 161.25, 500), (5500, 148.35, 0)]
ROAD = Profile(Pvi(*row) for row in PVIS)


def points_of(pick):
    """Stretches of (station, elevation, curve length), and whether they are levels."""
    spacing_m = pick.choice([0, 0, 20, 50, 100])
    points = [
        (at, ROAD.elevation_m(at) + pick.gauss(0, 0.05), 0)
        for at in range(0, 5501, spacing_m or 9999)
    ]
    points = points if spacing_m else sorted([*PVIS, (3300, ROAD.elevation_m(3300), 0)])
    cut = next(n for n, point in enumerate(points) if point[0] == 3300)
    twice = not spacing_m or pick.random() < 0.5
    before, after = points[: cut + twice], points[cut:]
    match pick.choice(["whole", "whole", "restart", "skip", "lots", "backwards", "shuffled"]):
        case "restart" | "skip" as kind:
            shift_m = 7000 if kind == "skip" else pick.choice([-3300, -1000])
            return [before + [(at + shift_m, *rest) for at, *rest in after]], spacing_m
        case "lots":
            return [before, after], spacing_m
        case "backwards":
            return [points[::-1]], spacing_m
        case "shuffled":
            return [pick.sample(points, len(points))], spacing_m
    return [points], spacing_m


def as_table(pick, lots, is_levels):
    title, write = pick.choice(
        [
            ("station_m", lambda at: at),
            ("追加距離(m)", lambda at: at),
            ("KP", lambda at: f"{at / 1000:.4f}"),
            ("Chainage (ft)", lambda at: round(at / 0.3048, 2)),
            ("StationMm", lambda at: at * 1000),
            ("Station", lambda at: f"{at // 1000}+{at % 1000:03}"),
            ("測点", lambda at: f"No.{at // 20}+{at % 20}"),
            ("Distance", lambda at: at / 1000),
        ]
    )
    header = [title, pick.choice(["elevation_m", "Level (m)", "計画高(m)"])]
    header += [] if is_levels else [pick.choice(["curve_length_m", "VCL (m)", "縦断曲線長(m)"])]
    has_names = pick.random() < 0.3
    sheets = []
    for lot in lots:
        rows = [[write(at), round(z, 4), length][: len(header)] for at, z, length in lot]
        if has_names:
            rows = [[f"P{n}", *row] for n, row in enumerate(rows)]
            rows += [["Total", *[99_999] * len(header)]] * (pick.random() < 0.5)
        sheets.append([["Point"] * has_names + header, *rows])
    return packed(pick, sheets)


def as_landxml(pick, lots, is_levels):
    units, along, up = pick.choice(
        [
            ('<Metric linearUnit="meter"/>', 1, 1),
            ('<Metric linearUnit="millimeter"/>', 0.001, 1),
            ('<Metric linearUnit="millimeter"/>', 0.001, 0.001),
            ('<Imperial linearUnit="foot" elevationUnit="meter"/>', 0.3048, 0.3048),
        ]
    )
    is_surface, profiles = is_levels and pick.random() < 0.5, ""
    for number, lot in enumerate(lots):
        texts = [(f"{at / along:.4f} {z / up:.4f}", length / along) for at, z, length in lot]
        if is_surface:
            tag, inner = "ProfSurf", f"<PntList2D>{' '.join(text for text, _ in texts)}</PntList2D>"
        else:
            tag = "ProfAlign"
            inner = "".join(f'<ParaCurve length="{n}">{text}</ParaCurve>' for text, n in texts)
        profiles += f'<{tag} name="Lot {number}">{inner}</{tag}>'
    road = f'<Alignment name="Main"><Profile>{profiles}</Profile></Alignment>'
    return f"<LandXML><Units>{units}</Units>{road}</LandXML>".encode()


def outcome(seed):
    pick = random.Random(seed)
    lots, spacing_m = points_of(pick)
    data = pick.choice([as_table, as_table, as_landxml])(pick, lots, bool(spacing_m))
    try:
        found = screen_file(Upload("road", data), ScreenOptions())
    except InputError as error:
        return str(error)
    (sag,) = (each for each in found.sags if each.is_major)
    slack = 1 if spacing_m else 0.002
    assert sag.station_m == pytest.approx(2505, abs=50 * slack), seed
    assert sag.grade_diff_pct == pytest.approx(5, abs=0.3 * slack), seed
    assert sag.downstream_rise_m == pytest.approx(72.75, abs=5 * slack), seed
    assert (sag.congests, sag.rank, len(found.fits)) == (True, 1, bool(spacing_m)), seed
    return None


def test_any_mix_gives_the_sag_or_a_refusal():
    refusals = [refusal for seed in range(60) if (refusal := outcome(seed))]
    # Kilometres without a unit, and numbered stations that do not show their pitch.
    assert all("in one unit" in each or "their pitch" in each for each in refusals)
    assert len(refusals) < 20


def screened(text, **options):
    return screen_file(Upload("road.csv", text.encode()), ScreenOptions(**options))


def lines(rows, prefix=""):
    return "".join(f"{prefix}{','.join(map(str, row))}\n" for row in rows)


def test_two_roads_in_one_table_need_a_column_that_tells_them_apart():
    other = [(at, z + 9, length) for at, z, length in PVIS]
    with pytest.raises(InputError, match=r"row 7.*stations go back"):
        screened("station,elevation,length\n" + lines(PVIS) + lines(other))
    text = "上下,station,elevation,length\n" + lines(PVIS, "上り,") + lines(other, "下り,")
    assert screened(text).profiles == ["上り", "下り"]
    assert screened(text, profile="下り").profiles == ["下り"]


def test_the_option_decides_what_the_points_are():
    text = "station,elevation\n" + lines((at, ROAD.elevation_m(at)) for at in range(0, 5501, 100))
    assert [len(screened(text, points=kind).sags) for kind in ("levels", "pvis")] == [1, 7]


def test_levels_with_a_blank_a_spike_and_a_gap_say_so():
    levels = {at: ROAD.elevation_m(at) for at in range(0, 5501, 20) if not 3000 < at < 3600}
    found = screened("station,elevation\n" + lines((levels | {400: "", 1800: 1240}).items()))
    assert [sag.station_m for sag in found.sags] == pytest.approx([2505], abs=0.1)
    said = " ".join(map(str, found.warnings))
    assert all(part in said for part in ("elevation: 22", "at: 1800 m", "after: 3000 m"))


def test_a_ground_surface_beside_a_design_is_read_only_by_name():
    design = "".join(f"<PVI>{at} {z}</PVI>" for at, z, _ in PVIS)
    ground = " ".join(f"{at} {100 + np.sin(at / 300):.2f}" for at in range(0, 5500, 50))
    text = f"""<LandXML><Alignment name="A"><Profile><ProfAlign name="FG">{design}</ProfAlign>
    <ProfSurf name="EG"><PntList2D>{ground}</PntList2D></ProfSurf>
    </Profile></Alignment></LandXML>"""
    found = screened(text)
    assert (found.profiles, str(found.notes[-1])) == (
        ["A / FG"],
        "road.csv: Profiles passed over: A / EG.",
    )
    assert screened(text, profile="EG").fits[0].levels == 110


def test_levels_sent_as_json_are_fitted_too(post):
    pvis = [{"station_m": at, "elevation_m": ROAD.elevation_m(at)} for at in range(0, 5501, 50)]
    found = post("oguchi/profile", pvis=pvis)
    assert [sag["station_m"] for sag in found["sags"]] == pytest.approx([2505], abs=0.1)
    assert found["fits"][0]["rms_error_m"] < 0.001


@pytest.mark.parametrize(
    ("header", "beside"),
    [
        ("station,elevation,radius", lambda at: 1500),
        ("station,elevation,length", lambda at: 50),
        ("追加距離,計画高,縦断曲線長", lambda at: {1000: 400, 2500: 600}.get(at, "")),
        ("追加距離,上り線標高,下り線標高", lambda at: ROAD.elevation_m(at) + 1),
    ],
)
def test_levels_stay_levels_whatever_stands_beside_them(header, beside):
    rows = ((at, ROAD.elevation_m(at), beside(at)) for at in range(0, 5501, 50))
    found = screened(f"{header}\n{lines(rows)}")
    assert len(found.profiles) == 1 + ("上り" in header)
    assert [s.station_m for s in found.sags] == pytest.approx([2505] * len(found.profiles), abs=0.1)


def test_a_design_whose_curves_were_exported_as_dense_points():
    on_curves = [at for at in range(0, 5500, 10) if any(abs(at - p[0]) <= p[2] / 2 for p in PVIS)]
    points = "".join(f"<PVI>{at} {ROAD.elevation_m(at):.3f}</PVI>" for at in [*on_curves, 5500])
    (sag,) = screened(f"<LandXML><ProfAlign>{points}</ProfAlign></LandXML>").sags
    assert (sag.station_m, sag.curve_length_m) == pytest.approx((2505, 600), abs=1)


def test_a_bare_radius_is_taken_with_a_warning():
    found = screened("station_m,elevation_m,Curve Radius\n" + lines((*p[:2], 900) for p in PVIS))
    assert "If it is the plan’s" in str(found.warnings[0])
