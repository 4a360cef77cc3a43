import json

import pytest

from tests.support.commands import call_command

POINTS = """<PVI>0 100</PVI><ParaCurve length="400">800 112</ParaCurve>
<ParaCurve length="600">2000 100</ParaCurve><ParaCurve length="500">3700 137.4</ParaCurve>
<PVI>4500 131</PVI>"""
TABLE = "0,100,0\n800,112,400\n2000,100,600\n3700,137.4,500\n4500,131,0\n"
METRIC = '<Metric linearUnit="meter"/>'


def landxml(points=POINTS, beside="", units=METRIC, name="Main"):
    return f"""<LandXML xmlns="urn:any"><Units>{units}</Units><Alignments>
    <Alignment name="{name}" staStart="0" length="4500">{beside}
    <Profile><ProfAlign name="FG">{points}</ProfAlign></Profile>
    </Alignment></Alignments></LandXML>"""


def factors(sag):
    names = ("station_m", "grade_diff_pct", "vertical_radius_m", "upstream_length_m")
    return [sag[name] for name in names]


@pytest.fixture
def screen(upload):
    return lambda content, status=200, **options: upload(
        "oguchi/screen", content, status, **options
    )


@pytest.mark.parametrize(
    ("name", "unit_m", "expected"),
    [
        ("indot-openroads-usft", 1200 / 3937, {3150: 11_072.77, 4932.5: 4510.14}),
        ("aplitop-mdt", 1, {467: 260}),
        # The last is a kink without a curve.
        (
            "inframodel-m3",
            1,
            {
                77.652: 1500,
                288.118: 3000,
                619.151: 1700,
                831.656: 1700,
                1099.904: 1700,
                1263.497: 0,
            },
        ),
    ],
)
def test_real_exports(public_data, name, unit_m, expected):
    done = call_command("sags", "screen", public_data / "alignments" / f"{name}.xml", "--json")
    found = json.loads(done.stdout)
    for sags in (found["sags"], found["opposite_sags"][::-1]):
        assert [s["station_m"] / unit_m for s in sags] == pytest.approx([*expected], abs=1e-3)
        radii = [s["vertical_radius_m"] / unit_m for s in sags]
        assert radii == pytest.approx([*expected.values()], abs=0.01)


@pytest.mark.parametrize(
    "content",
    [
        landxml(),
        landxml().replace("<", "<x:").replace("<x:/", "</x:").replace("xmlns=", "xmlns:x="),
        "<!DOCTYPE LandXML>" + landxml(units=""),
        landxml(POINTS.replace("137.4", "137,4") + "<PVI>4500 131</PVI><Feature/>"),
        ('\n<?xml version="1.0" encoding="UTF-16"?>' + landxml()).encode("utf-16"),
        "station_m,elevation_m,curve_length_m\n" + TABLE,
        ("縦断線形\n測点,計画高,縦断曲線長\n" + TABLE).encode("cp932"),
        "Station;Elevation;L\n0+000;100;\n0+800;112;400\n2+000,0;100;600\n3+700;137,4;500\n4+500;131;",
        "測点,追加距離,計画高,VCL\n"
        + "".join(f"No.{n},{row}\n" for n, row in enumerate(TABLE.split())),
        "Station,Elevation,K\n0,100,\n800,112,\n2000,100,187.5\n3700,137.4,\n4500,131,\n",
        "Station,Elevation,Length of vertical curve (m)\n" + TABLE,
        "KP,Elevation,Radius\n0,100,\n0.8,112,\n2.0,100,-18750\n3.7,137.4,\n4.5,131,\n",
    ],
)
def test_one_road_in_many_forms(screen, content):
    found = screen(content)
    assert [factors(sag) for sag in found["sags"]] == [pytest.approx([2000, 3.2, 18_750, 1200])]
    assert factors(found["opposite_sags"][0]) == pytest.approx([2000, 3.2, 18_750, 1700])


@pytest.mark.parametrize("encoding", ["Shift_JIS", "EUC-JP", "UTF-8"])
def test_names_survive_their_encoding(screen, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + landxml(name="東名")
    assert screen(text.encode(encoding))["profiles"] == ["東名 / FG"]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (landxml(units='<Imperial linearUnit="foot"/>'), {}),
        ("Station (ft),Elevation,Length\n" + TABLE, {}),
        (
            "Sta,Elev,L\n0+00,100,\n8+00,112,400\n20+00.00,100,600\n37+00,137.4,500\n45+00,131,",
            {"unit": "ft"},
        ),
    ],
)
def test_feet_become_metres(screen, content, options):
    (sag,) = screen(content, **options)["sags"]
    assert factors(sag) == pytest.approx([609.6, 3.2, 5715, 365.76])


def test_an_unsymmetrical_curve_starts_differently_from_each_side(screen):
    crest = '<UnsymParaCurve lengthIn="100" lengthOut="300">800 112</UnsymParaCurve>'
    found = screen(landxml(POINTS.replace('<ParaCurve length="400">800 112</ParaCurve>', crest)))
    assert found["opposite_sags"][0]["downstream_rise_m"] == pytest.approx(0.032 * (1200 - 300))


@pytest.mark.parametrize("jump", [500, -400, -2000])
@pytest.mark.parametrize("as_posted", [False, True])
def test_a_station_equation_moves_the_posts_and_not_the_road(screen, jump, as_posted):
    equation = f'<StaEquation staInternal="1500" staBack="1500" staAhead="{1500 + jump}"/>'
    points = POINTS
    for station in (4500, 3700, 2000) if as_posted else ():
        points = points.replace(f">{station} ", f"> {station + jump} ")
    (sag,) = screen(landxml(points, equation))["sags"]
    assert factors(sag) == pytest.approx([2000, 3.2, 18_750, 1200])
    assert sag["posted_station_m"] == 2000 + jump


def test_a_post_that_occurs_twice_is_taken_at_its_first_place_with_a_warning(screen):
    points = POINTS.replace("2000 ", "1300 ").replace("3700 ", "3000 ").replace("4500 ", "3800 ")
    found = screen(landxml(points, '<StaEquation staBack="1500" staAhead="800"/>'))
    assert found["sags"][0]["station_m"] == 1300
    assert "occurs twice" in found["warnings"][0]


def test_a_crest_alone_has_no_sags_and_what_was_assumed_is_said(screen):
    found = screen("station,elevation,length\n0,1,\n100,2,\n200,1,\n")
    assert found["sags"] == found["opposite_sags"] == []
    assert "m is assumed" in found["warnings"][0]
    assert "taken as 0" in found["warnings"][1]


def test_a_ground_line_with_too_many_points_does_not_stop_the_design(screen):
    ground = "".join(f"<PVI>{500 * n} 100</PVI>" for n in range(5001))
    found = screen(landxml(f'{ground}</ProfAlign><ProfAlign name="Design">{POINTS}'))
    assert found["profiles"] == ["Main / Design"]
    assert "5,000 PVIs" in found["warnings"][0]


def test_several_profiles_are_all_screened_and_a_broken_one_is_named(screen):
    more = '</ProfAlign><ProfAlign name="Alt">' + POINTS + '</ProfAlign><ProfAlign name="Stub">'
    content = landxml(POINTS + more)
    found = screen(content)
    assert [sag["profile"] for sag in found["sags"]] == ["Main / FG", "Main / Alt"]
    assert "Main / Stub" in found["warnings"][0]
    assert screen(content, profile="Alt")["profiles"] == ["Main / Alt"]
    assert "Main / FG" in screen(content, 422, profile="Other")["detail"]


def test_the_plan_gives_the_curve_before_and_the_sight_distance(screen):
    plan = """<CoordGeom><Line length="900"/><Curve rot="cw" radius="350" length="300"/>
    <Spiral rot="cw" radiusStart="350" radiusEnd="INF" length="100"/><Line length="200"/>
    <Spiral rot="ccw" radiusStart="INF" radiusEnd="1500" length="100"/>
    <Curve rot="ccw" radius="1500" length="600"/>
    <Line><Start>0 0</Start><End>2300 0</End></Line></CoordGeom>"""
    found = screen(landxml(beside=plan), lateral_clearance_m=7.5, design_speed_kmh=120)
    (sag,), (opposite,) = found["sags"], found["opposite_sags"]
    assert sag["protective_factors"] == ["upstream_horizontal_radius_m"]
    assert (sag["sight_distance_m"], sag["min_curve_length_m"]) == pytest.approx(
        (300.125, 128), abs=1e-3
    )
    assert (opposite["congests"], opposite["sight_distance_m"]) == (True, None)
    assert "upstream_horizontal_radius_m" not in opposite["not_assessed"]


def test_a_known_bottleneck_protects_only_what_lies_after_it(screen):
    found = screen(landxml(), bottlenecks_m=[500])
    assert found["sags"][0]["upstream_bottleneck_km"] == 1.5
    assert [found[way][0]["congests"] for way in ("sags", "opposite_sags")] == [False, True]


def test_gentle_bends_are_kept_apart_and_close_ones_are_summed(post):
    rows = [(0, 100, 0), (1000, 90, 1000), (2240, 93.72, 1000), (4000, 128.92, 0)]
    names = ("station_m", "elevation_m", "curve_length_m")
    found = post("oguchi/profile", pvis=[dict(zip(names, row, strict=True)) for row in rows])
    assert [[s["station_m"] for s in found[k]] for k in ("gentle_bends", "sags")] == [
        [1000],
        [2240],
    ]
    assert [found[kind][0]["rank"] for kind in ("gentle_bends", "sags")] == [2, 1]
    assert (found["close_pairs"][0]["gap_m"], found["close_pairs"][0]["grade_diff_pct"]) == (240, 3)
    assert "3.0 %" in found["warnings"][0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + landxml(name="&b;"), "entities"),
        (landxml()[:-20], "broken near line"),
        ("<a>" * 200, "nests too deep"),
        ("<LandXML/>", "no design profile"),
        (landxml(units='<Metric linearUnit="cubit"/>'), "cubit"),
        (landxml(POINTS.replace("112", "NaN")), "not a usable number"),
        (landxml(POINTS.replace('"600"', '"2600"')), "overlap"),
        (landxml(POINTS.replace(' length="600"', "")), "needs a length"),
        (landxml("<PVI/>" * 200_001), "more than 200,000 points"),
        ("station,elevation\n0,1\n0,2\n5,3\n", "repeated"),
        ("station,elevation\n0,100\n0.8,112\n2,100\n", "too steep"),
        ("station,elevation\n0,100\n800,\n", "empty"),
        ("a,b\n1,2\n", "No header row"),
        ("station,elevation\n0,100\n800,112\n810,1120\n2000,100\n3000,90\n", "after 800 m"),
        ("station,elevation\n0,100\n800000,112\n2000000,100\n", "another unit"),
        ("km,elevation,length\n0,100,\n0.8,112,0.4\n2,100,0.6\n3,120,\n", "radii of about"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_file_is_refused_with_its_cause(screen, content, cause):
    (error,) = screen(content, 422)["errors"]
    assert error["field"] == "file"
    assert cause in error["detail"]


def test_numbered_stations_are_refused_without_their_pitch(screen):
    (error,) = screen("station,elevation\nNo.0,100\nNo.4+30,112\n", 422)["errors"]
    assert error["field"] == "station_pitch_m"
    assert "how far apart" in error["detail"]


@pytest.mark.parametrize(
    "content", [landxml(), "station_m,elevation_m,curve_length_m\n" + TABLE], ids=["xml", "table"]
)
def test_any_damage_gives_a_result_or_a_refusal(statuses_when_damaged, content):
    assert statuses_when_damaged("oguchi/screen", content, 300) == {200, 422}


def test_an_apostrophe_means_feet(screen):
    rows = "0+00.00',100.00',\n15+00.00',85.00',400.00'\n30+00.00',115.00',\n"
    (sag,) = screen("PVI Station,PVI Elevation,Curve Length\n" + rows)["sags"]
    assert factors(sag)[:3] == pytest.approx([1500 * 0.3048, 3, 400 / 0.03 * 0.3048])


@pytest.mark.parametrize("name", ["Bad", "Main / Bad"])
def test_a_broken_profile_that_is_chosen_says_what_is_wrong_with_it(screen, name):
    content = landxml(f'{POINTS}</ProfAlign><ProfAlign name="Bad"><PVI>0 oops</PVI>')
    assert "oops" in screen(content, 422, profile=name)["detail"]
