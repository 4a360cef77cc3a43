import base64
import csv
import io
import json
import re

import pytest

from app.sags.samples import sample_platoon, sample_road
from tests.support.commands import call_command


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


@pytest.mark.parametrize("tool", ["oguchi", "muto", "decomposition", "headway"])
def test_the_sample_can_be_uploaded_and_its_result_downloaded(client, tool):
    files = {"file": ("mine.csv", client.get(f"/sags/{tool}/sample.csv").content)}
    form = {"uphill_index": "true"}
    page = client.post(f"/sags/{tool}", files=files, data=form)
    download = client.post(f"/sags/{tool}", files=files, data=form | {"format": "csv"})
    assert "<svg" in page.text
    (linked,) = re.findall(r'href="data:text/csv;base64,([^"]+)"', page.text)
    assert base64.b64decode(linked) == download.content
    assert len(rows_of(download.text)) > 3


def test_names_stay_text(client):
    files = {"file": ("<i>.csv", "name,uphill_index\n<b>x</b>,0.2\n=1+1,0.5\n")}
    page = client.post("/sags/muto", files=files, data={"uphill_index": "true"})
    assert "&lt;b&gt;x" in page.text
    assert "<i>" not in page.text
    download = client.post("/sags/muto", files=files, data={"uphill_index": "1", "format": "csv"})
    assert rows_of(download.text)[0]["name"] == "'=1+1"


def test_an_error_is_translated_and_the_form_keeps_its_values(client):
    files, form = {"file": ("a.xml", "<LandXML>")}, {"sight_distance_m": "３５０"}
    page = client.post("/sags/oguchi", files=files, data=form, headers={"Accept-Language": "ja"})
    assert page.status_code == 422
    assert "XMLが壊れています" in page.text
    assert 'value="３５０"' in page.text
    assert client.post("/sags/oguchi").status_code == 422
    assert client.get("/sags/other").status_code == client.get("/sags/x/run").status_code == 404


@pytest.mark.parametrize(
    ("arguments", "for_people", "key", "column"),
    [
        (
            ["screen", "synthetic-road.csv"],
            "smallest change: grade_diff_pct to 2",
            "sags",
            "congests",
        ),
        (["settle", "synthetic-road.csv"], "5 of 5", "sags", "rank"),
        (["decompose", *["synthetic-platoon.csv"] * 2], "Course 2", "trend", "trend_s"),
        (
            ["roughness", "synthetic-platoon.csv", "--method", "mcmc"],
            "MCMC",
            "sigma_time",
            "time_s",
        ),
        (["simulate", "--steps", "200"], "acceptance_rate", "positions_m", "headway_s"),
    ],
)
def test_commands_print_tables_json_and_csv(tmp_path, arguments, for_people, key, column):
    for sample in (sample_road(), sample_platoon()):
        (tmp_path / sample.name).write_bytes(sample.data)
    table, as_json, as_csv = (
        call_command("sags", *arguments, *flag, cwd=tmp_path).stdout
        for flag in ([], ["--json"], ["--csv"])
    )
    assert for_people in table
    assert json.loads(as_json)[key]
    assert column in rows_of(as_csv)[0]


def test_commands_pass_their_options_on(tmp_path):
    for sample in (sample_road(), sample_platoon()):
        (tmp_path / sample.name).write_bytes(sample.data)

    def reply(words):
        return json.loads(call_command("sags", *words.split(), "--json", cwd=tmp_path).stdout)

    found = reply("screen synthetic-road.csv --bottleneck-m 0 --bottleneck-m 900")
    assert found["sags"][0]["upstream_bottleneck_km"] == 1.5
    assert reply("settle --feature curve_length_m")["model"]["features"] == ["curve_length_m"]
    assert reply("decompose synthetic-platoon.csv --spacing-m 20")["step"] == 20
    assert len(reply("simulate --vehicles 3 --steps 9 --mean-headway-s 2")["headways_s"]) == 3
    refused = call_command(
        "sags", "roughness", "synthetic-platoon.csv", "--group", "a", cwd=tmp_path
    )
    assert refused.stderr.startswith("Error: group: Nothing in this file")


def test_a_command_names_its_error_without_a_traceback(tmp_path):
    (tmp_path / "a.xml").write_text("<LandXML/>")
    done = call_command("sags", "screen", tmp_path / "a.xml")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("Error: file: a.xml: There is no design profile")
