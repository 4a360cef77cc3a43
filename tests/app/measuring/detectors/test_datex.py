import datetime as dt
import gzip
from math import nan
from pathlib import Path

import numpy as np
import pytest

from app.base.files.upload import Upload
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.notes import notes_on
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors, read_files
from app.measuring.detectors.formats.summary import time_notes
from models.errors import InputError
from tests.support.datex import measured, site_table
from tests.support.needs import PUBLIC_DATA

REAL = PUBLIC_DATA / "feeds"
real = pytest.mark.skipif(not REAL.exists(), reason="The real DATEX II samples are not here.")

TWO_LANES = {
    "a": [
        *((1, "Flow", 1, "car"), (2, "Flow", 1, "lorry"), (3, "Flow", 1), (4, "Speed", 1)),
        *((5, "Flow", 2, "car"), (6, "Flow", 2, "lorry")),
        *((7, "Speed", 2, "car"), (8, "Speed", 2, "lorry")),
    ]
}
VALUES = [
    *((1, "Flow", 900), (2, "Flow", 300), (3, "Flow", 1200), (4, "Speed", 100)),
    *((5, "Flow", 480), (6, "Flow", 120), (7, "Speed", 120), (8, "Speed", 60)),
]


def read(*files, posts=None, **options):
    """Each reading's start in UTC, its interval, flow and speed, by post. Also the notes."""
    uploads = [Upload("feed.xml", data, 10**8) for data in files]
    found, notes = {}, ""
    for rows in read_files(uploads, ReadOptions(**options), None, Listed(posts or {"a": 1})):
        columns, notes = (
            rows.started(rows.interval_s or 0),
            " ".join(map(str, [*notes_on(uploads), *time_notes([rows], None)])),
        )
        for start_s, _, km, _, flow, speed in zip(*columns, strict=True):
            start = dt.datetime.fromtimestamp(start_s, dt.UTC).strftime("%F %T")
            found[km] = start, rows.interval_s, flow, speed
    return found, notes


def close(start, interval_s, *traffic):
    return start, interval_s, *(pytest.approx(each, nan_ok=True, abs=0.005) for each in traffic)


def changed(*values):
    return list(({value[0]: value for value in [*VALUES, *values]}).values())


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("values", "flow", "speed"),
    [
        # Densities of 12 in lane 1, and 4 and 2 in lane 2.
        (VALUES, 1800, 100),
        (changed((4, "Speed", 50)), 1800, 1800 / 30),
        (changed((3, "Flow", 0, True), (4, "Speed", 25)), nan, 2 / (1 / 25 + 1 / 100)),
        (changed((4, "Speed", 30, True)), 1800, 100),
        (changed((4, "Speed", -1), (7, "Speed", 0)), 1800, 60),
        (changed((4, "Speed", 255)), 1800, 100),
        (VALUES[:4], nan, 100),
    ],
    ids=["sound", "slow", "flagged flow", "flagged speed", "none", "impossible", "lane missing"],
)
def test_lanes_and_classes_count_once(version, values, flow, speed):
    found, _ = read(measured({"a": values}, version), site_table(TWO_LANES, version))
    assert found == {1: close("2027-08-03 23:55:00", 60, flow, speed)}


@pytest.mark.parametrize("has_table", [True, False])
def test_ndws_version_3_names_no_lanes(has_table):
    """The values are NDW's (CC0), of 16 October 2026, with most other elements cut."""
    names = ["stations.csv", "minute.xml", *["sites.xml"] * has_table]
    found, _ = read(*((Path(__file__).parent / "ndw-v3" / name).read_bytes() for name in names))
    assert found == {
        1: close("2027-01-02 12:28:00", 60, 1140, 1140 / (660 / 56 + 480 / 46)),
        2: close("2027-01-02 12:28:00", 60, 540, 540 / (60 / 62 + 480 / 64)),
    }


@pytest.mark.parametrize(
    "kinds",
    [
        "Flow:1200 Speed:100 Flow:600 Speed:50",
        "Flow:1200 Flow:600 Speed:100 Speed:50",
        "Flow:1200 Speed:100 Flow:500:car Flow:100:lorry Flow:600 Speed:50",
        "Flow:900:car Flow:300:lorry Speed:100 Flow:500:car Flow:100:lorry Speed:50",
    ],
)
def test_unnamed_lanes_may_come_in_any_order(kinds):
    cells = list(enumerate(each.split(":") for each in kinds.split()))
    table = site_table({"a": [(n, kind, None, *more) for n, (kind, _, *more) in cells]}, 3)
    found, _ = read(measured({"a": [(n, *cell[:2]) for n, cell in cells]}, 3), table)
    assert found[1][2:] == (1800, pytest.approx(75))


def test_a_record_serves_only_its_own_version_of_a_site():
    old = site_table({"a": [(1, "Flow", 1, "car"), (2, "Flow", 1), (3, "Speed", 1)]})
    new = site_table({"a": [(1, "Flow", 1), (2, "Flow", 2), (3, "Speed", 1)]}, site_version=2)
    values = {"a": [(1, "Flow", 300), (2, "Flow", 600), (3, "Speed", 80)]}
    with pytest.raises(InputError, match="without a record that fits"):
        read(measured(values, site_version=2), old)
    assert read(measured(values, site_version=2), new, old)[0][1][2] == 900
    assert read(measured(values), old, new)[0][1][2] == 600
    found, notes = read(measured(values, site_version=3, publisher="NDWNL"), new)
    assert (found[1][2], "another version, and were not used: a." in notes) == (600, True)


def test_a_stamp_may_be_anywhere_in_its_period():
    table = site_table(TWO_LANES, 3, period_s=120)
    ended = measured({"a": VALUES}, 3, meaning="<timeMeaning>endTime</timeMeaning>")
    assert read(ended, table)[0][1][0] == "2027-08-03 23:53:00"
    assert read(measured({"a": VALUES}, 3), table, stamps="middle")[0][1][0].endswith("23:54:00")
    assert "taken as the starts" in read(measured({"a": VALUES}, 3), table)[1]


def test_indexes_that_could_mean_anything_are_not_read():
    file = measured({"a": VALUES, "b": [(0, "Flow", 600), (0, "Speed", 80)], "c": VALUES})
    found, notes = read(file, posts={"a": 1, "b": 2})
    assert (list(found), found[2][2:]) == ([2], (600, 80))
    assert "their values: a." in notes
    assert "passed over: 1." in notes
    with pytest.raises(InputError, match="without a record that fits"):
        read(measured({"a": changed((4, "Flow", 100))}), site_table(TWO_LANES))


def test_an_import_pools_the_minutes_of_many_files():
    files = [
        gzip.compress(measured({"a": changed((4, "Speed", speed))}, time=f"2027-08-04T08:5{n}:00Z"))
        for n, speed in ((5, 100), (6, 50))
    ]
    files += [site_table(TWO_LANES), b"station,km\na,3.5\n"]
    readings = read_detectors([Upload("f", data) for data in files], ReadOptions()).readings
    assert (readings.step_min, readings.km.tolist()) == (5, [3.5])
    np.testing.assert_allclose([readings.flow_vph, readings.speed_kmh], [[[1800]], [[3600 / 48]]])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "document type"),
        (b'<!DOCTYPE a SYSTEM "absent.dtd"><a/>', "document type"),
        (b"<a>" * 200, "nests too deep"),
        (b"<a><siteMeasurements>" + b"<b/>" * 60_000, "too many elements"),
        (b'<a b="' + b"c" * 6_000_000, "too many elements"),
        (measured({"a": VALUES})[:-40], "broken near line 1"),
        (gzip.compress(measured({"a": VALUES}))[:-20], "damaged"),
        (b'<?xml version="1.0" encoding="Shift_JIS"?><a/>', "as UTF-8"),
        (b"<html><body>Sign in</body></html>", "a web page"),
        (b"<Envelope><Body/></Envelope>", "no DATEX II"),
        (measured({"z": VALUES}), "None of its sites"),
        (measured({"a": [(1, "Speed", "NaN")]}), "Site a: “NaN” is not a number"),
        (measured({"a": VALUES}, time="soon"), "Site a"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@real
def test_france_stamps_the_end_of_six_minutes():
    file = (REAL / "france-two-sites.xml").read_bytes()
    found, _ = read(file, posts={"MUM76.h1": 1, "A0001011200": 2})
    start = "2026-07-25 06:24:00"
    assert found == {1: close(start, 360, 1010, 112), 2: close(start, 360, 1420, 85)}


@real
def test_englands_flagged_class_leaves_the_total_unknown():
    file = (REAL / "england-midas-example.xml").read_bytes()
    posts, start = {"8C5428D934044877AD6497A34BE91760": 1}, "2014-02-05 14:58:23"
    assert read(file, posts=posts)[0] == {1: close(start, 60, nan, 19.2)}
    # Lanes of 170, 174, 178 and 182 vehicles at 10, 20, 30 and 40 km/h.
    sound = file.replace(b">true<", b">false<")
    assert read(sound, posts=posts)[0] == {1: close(start, 60, 704, 19.46)}


@real
def test_the_dutch_national_minute():
    names = ["PZH01_MST_0629_00", "RWS01_MONIBAS_0761hrl0003ra", "RWS01_MONIBAS_0220vwq0118ra"]
    posts = {name: km for km, name in enumerate([*names, "PZH01_MST_0007_02"])}
    files = [REAL / "ndw-national-minute.xml.gz", REAL / "ndw-site-record.xml"]
    found, notes = read(*(file.read_bytes() for file in files), posts=posts)
    assert found == {
        0: close("2025-08-15 21:48:00", 60, 0, nan),
        # 300 at 122 km/h and 660 at 107, each given for its class and for any vehicle.
        1: close("2025-08-15 21:47:00", 60, 960, 111.28),
        # 180 at 154 km/h and 600 at 100.
        2: close("2025-08-15 21:47:00", 60, 780, 108.80),
        3: close("2025-08-15 21:48:00", 60, nan, nan),
    }
    assert "passed over: 19583." in notes
    assert "lanes and classes: 3." in notes
