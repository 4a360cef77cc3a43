"""Naming a corridor and its places, by route, table, form and command."""

import pytest

from app.forecasting.editing.default_names import bottleneck_name, end_of_stretch
from tests.support.commands import call_command
from tests.support.damage import damaged
from tests.support.files import workbook
from tests.support.site import fields_at_fault

ROAD, PAGE = "/api/v1/corridors/road", "/operator/corridors/road/names"
TABLE = "name,name_ja,km\nHill Top,山頂,80.2\nRiver,川,66\nPort,港,50\nFar,遠,5"


@pytest.fixture
def site(sqlite_site):
    neck = {"km": 60, "capacity_vph": 3000, "background_vph": [1000] * 24}
    corridor = {
        "name": "road",
        "timezone": "Asia/Tokyo",
        "bottlenecks": [{"id": "sag", "name": bottleneck_name(60, ()).model_dump(), **neck}],
        "sections": [
            {"from_km": a, "to_km": b, "free_speed_kmh": 90, "queue_density_vpkm": 120}
            for a, b in ((80, 78), (78, 42), (42, 40))
        ],
        "interchanges": [end_of_stretch(*end).model_dump() for end in (("start", 80), ("end", 40))],
    }
    assert sqlite_site.operator.put(ROAD, json=corridor).status_code == 200
    return sqlite_site


def upload(site, table, **options):
    data = table.encode() if isinstance(table, str) else table
    path = f"{ROAD}/interchanges/imports"
    return site.operator.post(path, files={"file": ("stops.csv", data)}, params=options)


def stops(site):
    return [(each["id"], each["km"]) for each in site.anyone.get(ROAD).json()["interchanges"]]


def test_a_table_names_the_interchanges_and_through_them_the_bottleneck(site):
    assert not upload(site, TABLE, preview=True).json()["saved"]
    assert len(stops(site)) == 2
    reply = upload(site, TABLE).json()
    assert stops(site) == [("start", 80.2), ("river", 66), ("port", 50), ("end", 40)]
    assert reply["notes"][:2] == [
        "Interchanges outside the corridor were left out (1): Far.",
        "stops.csv: Rows read: 4. Columns: name, name_ja, km.",
    ]
    assert reply["corridor"]["sections"][0]["from_km"] == 80.2
    assert reply["corridor"]["bottlenecks"][-1]["name"] == {
        "en": "Near River (km 60.0)",
        "ja": "川付近（60.0キロポスト）",
    }
    assert upload(site, TABLE).json()["corridor"] == reply["corridor"]


def test_a_default_name_fits_into_a_sentence(site):
    upload(site, TABLE)
    assert "Queues start near River (km 60.0)." in site.anyone.get("/routes/road").text


def test_a_second_table_adds_a_language_and_keeps_the_ids(site):
    upload(site, "Interchange,Milepost\nRiver,41.01")
    corridor = upload(site, "IC名,キロポスト\n川,66\n港,50".encode("cp932")).json()["corridor"]
    assert corridor["interchanges"][1]["name"] == {"en": "River", "ja": "川"}
    assert stops(site) == [("start", 80), ("river", 66), ("港", 50), ("end", 40)]


def test_only_the_nearest_interchange_past_an_end_becomes_that_end(site):
    upload(site, "name,km\nA,83.5\nB,82\nC,38\nD,37")
    assert stops(site) == [("b", 82), ("c", 38)]


def test_one_route_and_direction_are_taken_from_a_list_in_metres(site):
    rows = "E1,上下,A,80000\nE1,上り,B,66000\nE1,下り,C,60000\nE20,上下,D,55000\nE1,,E,40000"
    upload(site, f"路線,方向,name,位置(m)\n{rows}", route="e1", direction="up")
    assert [km for _, km in stops(site)] == [80, 66, 40]


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ("name,place\nA,60", "these columns: km"),
        ("title,km\nA,60", "name"),
        ("name,km\nA,70\nB,\nC,50", "row 3, column “km”"),
        ("name,km\nA,70\n,60\nC,50", "row 3, column “name”"),
        ("name,km\nA,\nB,60\nC,50", "row 2, column “km”: The cell is empty"),
        ("name,km\nA,70\nA,50", "An earlier row"),
        ("name,km,id\nA,70,a b", "column “id”"),
        ("name,km\nA,70000", "If posts are in metres"),
        ("name,km,route\nA,70,E1\nB,50,E20", "holds: E1, E20"),
        ("name,km,direction\nA,70,N\nB,50,S", "holds: N, S"),
        ("name,km\nСеверная,70".encode("cp1251"), "save the file as UTF-8"),
        (workbook({"E1": "name,km\nA,70", "E20": "name,km\nB,50"}), "sheet to read: E1, E20"),
        ("name,km\nA,700", "None of these lies on the corridor"),
    ],
    ids=lambda value: value[-24:] if type(value) is str else "",
)
def test_a_bad_table_is_refused_with_its_cause(site, table, reason):
    refused = upload(site, table)
    assert (refused.status_code, reason in refused.json()["detail"]) == (422, True)
    assert len(stops(site)) == 2


def test_any_damage_is_read_or_refused(site):
    replies = {upload(site, data, preview=True).status_code for data in damaged(TABLE.encode(), 60)}
    assert replies == {200, 422}


def test_the_route_changes_only_what_it_is_given(site):
    names = {"name": {"ja": "山道"}, "bottlenecks": {"sag": "The sag"}}
    assert site.operator.put(f"{ROAD}/names", json=names).json()["name"] == {"ja": "山道"}
    assert upload(site, TABLE).json()["corridor"]["bottlenecks"][-1]["name"]["en"] == "The sag"
    for field, body in {
        "bottlenecks.none": {"bottlenecks": {"none": "A"}},
        "interchanges.1.km": {"interchanges": [{"name": "A", "km": 70}, {"name": "B", "km": 5}]},
        "interchanges.0.km": {"interchanges": [{"name": "A", "km": 55}, {"name": "B", "km": 45}]},
    }.items():
        assert fields_at_fault(site.operator.put(f"{ROAD}/names", json=body)) == [field]


def test_the_form_saves_its_rows_and_keeps_them_after_a_mistake(site):
    def form(*rows):
        parts = ("name.en", "name.ja", "km", "id")
        return {"name.en": "<Hill> road", "set": "sim"} | {
            f"interchanges.{row}.{part}": text
            for row, texts in enumerate(rows)
            for part, text in zip(parts, texts, strict=True)
        }

    console, top = site.console(), ("Top", end_of_stretch("start", 80).name.ja, "８０", "start")
    assert "Start of the stretch (km 80.0)" in console.get(PAGE).text
    refused = console.post(PAGE, data=form(top, ("", "", "", "end"), ("", "", "50", "")))
    assert (refused.status_code, 'href="#interchanges.1.name.en"' in refused.text) == (422, True)
    assert "&lt;Hill&gt; road" in refused.text
    rows = form(top, ("", "", "", "end"), ("Côte", "", "30 mi", ""))
    done = console.post(PAGE, data=rows, follow_redirects=False)
    assert done.headers["location"].startswith("/operator/detectors/sim/forecast?corridor=road")
    assert stops(site) == [("start", 80), ("cote", 48.28)]
    assert site.anyone.get(ROAD).json()["interchanges"][0]["name"] == {"en": "Top"}

    typed = form(top, ("Typed", "", "45", "")) | {"read": "table"}
    page = console.post(PAGE, data=typed, files={"file": ("stops.csv", TABLE.encode())}).text
    assert ('value="Typed"' in page, 'value="River"' in page, len(stops(site))) == (True, True, 2)


def test_the_command_names_everything_and_prints_the_route(site, tmp_path):
    (tmp_path / "stops.csv").write_text(TABLE, "utf-8")
    result = call_command(
        *("corridors", "name", "road", "stops.csv", "--name", "Hill|山", "--bottleneck", "sag=Sag"),
        cwd=tmp_path,
        database_url=f"sqlite:///{tmp_path}/test.db",
    )
    assert ("Far" in result.stderr, result.stdout.split()[:3]) == (True, ["Hill", "80.20", "km"])
    corridor = site.anyone.get(ROAD).json()
    assert (corridor["name"]["ja"], corridor["bottlenecks"][-1]["name"]["ja"]) == ("山", "Sag")
