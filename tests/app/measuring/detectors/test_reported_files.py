"""Made-up files that were once misread or refused."""

import json
from pathlib import Path

import pytest

from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.schemas import CorridorOptions
from models.errors import InputError
from tests.support.commands import call_command
from tests.support.roads import read, said

FILES = Path(__file__).with_name("files")
MILE = 1.609344


def read_named(names, **options):
    return read(*((name, (FILES / name).read_bytes()) for name in names.split()), **options)


@pytest.mark.parametrize(
    ("names", "options", "note"),
    [
        ("00-reference.csv", {}, "“volume” in vehicles per interval"),
        ("01-large-only.csv", {}, "The total was read, and not its parts: 大型."),
        ("03-lane-detectors.csv 03-lane-detectors-list.csv", {}, "added up: 1, 2, 3."),
        ("03-lane-detectors.csv 03-lane-detectors-list-both-ids.csv", {}, "added up: 1, 2, 3."),
        ("05-both-directions.csv", {"carriageway": "N"}, "N was read. Passed over: S."),
    ],
)
def test_one_road_has_one_capacity(names, options, note):
    found = read_named(names, **options)
    reply = Survey(found.readings, "Asia/Tokyo").calibration_reply(CorridorOptions(name="Road"))
    assert found.readings.km.tolist() == [7, 9, 11, 13]
    assert [(fit.km, fit.capacity_vph.value) for fit in reply.bottlenecks] == [(12, 3594)]
    assert note in said(found)


@pytest.mark.parametrize(
    ("names", "options", "rows", "step_min", "first"),
    [
        ("10-sheet-per-day.xlsx", {}, 576, 5, (7, 197 * 12, 93.8)),
        ("20-pems-hourly.txt 20-pems-meta.txt", {}, 16, 60, (11.265, 3247, 60 * MILE)),
        (
            "20-pems-hourly.txt 20-pems-meta.txt",
            {"flow_unit": "vph"},
            16,
            60,
            (11.265, 3247, 96.56),
        ),
        ("21-webtris-site-report.csv", {}, 4, 15, (107, 614 * 4, 98.5)),
        ("22-webtris-daily.csv", {}, 16, 15, (107, 614 * 4, 61 * MILE)),
        ("22-webtris-daily.csv 22-webtris-sites.csv", {}, 16, 15, (7, 614 * 4, 61 * MILE)),
        ("23-nexco-allcars.csv", {"speed_unit": "kmh"}, 16, 60, (7, 2006, 90)),
        ("27-days.zip", {}, 384, 5, (7, 204 * 12, 96.3)),
        ("28b-wide-stations.csv", {}, 4, 5, (7, 200 * 12, 95)),
    ],
)
def test_a_publishers_layout_is_read(names, options, rows, step_min, first):
    found = read_named(names, **options)
    readings = found.readings
    assert (found.rows, readings.step_min) == (rows, step_min)
    assert "starting from 2025-06-03 06:00" in said(found)
    values = readings.km[0], readings.flow_vph[0, 0], readings.speed_kmh[0, 0]
    assert values == pytest.approx(first, abs=0.005)


def test_what_is_missing_is_named():
    with pytest.raises(InputError, match="Add the segment table"):
        read_named("24-probe-speeds.csv")
    with pytest.raises(InputError, match="It has: N, S"):
        read_named("05-both-directions.csv")


def test_a_command_says_what_it_read_and_refuses_an_option_that_matches_nothing():
    done = call_command("detectors", "check", FILES / "10-sheet-per-day.xlsx", "--json")
    assert "June 3, June 4, June 5" in done.stderr
    assert "June 3, June 4, June 5" in " ".join(json.loads(done.stdout)["notes"])
    refused = call_command("detectors", "check", FILES / "00-reference.csv", "--carriageway", "N")
    assert (refused.returncode, "--carriageway" in refused.stderr) == (1, True)
