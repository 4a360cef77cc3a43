import datetime as dt
import gzip
import json
from math import nan

import numpy as np
import pytest

from app.base.jobs import queue
from app.measuring.feeds.state import feed_states
from tests.support.datex import measured, site_table
from tests.support.feeds import SET, push, reading, state, stored, with_set
from tests.support.site import fields_at_fault

CSV = b"time,km,speed_kmh,volume\n2027-08-04 08:55,1,80,100\n2027-08-04 08:55,2,40,50\n"


@pytest.fixture
def road(open_site, tmp_path):
    return with_set(open_site(f"sqlite:///{tmp_path / 'test.db'}", example=False))


def send(site, data, **options):
    return site.operator.post(f"{SET}/readings", content=data, params=options)


def put_stations(site, *files):
    return site.operator.put(f"{SET}/stations", files=[("file", ("f", data)) for data in files])


def test_late_repeated_and_faulty_readings_are_taken_without_an_audit_entry(site):
    audited = with_set(site).operator.get("/api/v1/audit").json()
    faults = reading(km=2, speed_kmh=0), reading(km=3, speed_kmh=None, flow_vph=...)
    assert push(site, reading(), reading(), *faults).json() == {
        "taken": 3,
        "passed_over": 0,
        "faults": [],
        "stations": 3,
        "first_time": "2027-08-04T08:55:00+09:00",
        "last_time": "2027-08-04T08:55:00+09:00",
        "without_speed": 2,
        "changed": True,
        "notes": ["Repeated rows were counted once: 1."],
    }
    assert not push(site).json()["changed"]
    push(site, reading(km=2, speed_kmh=60) | {"time": "2027-08-03T23:50:00Z"})
    np.testing.assert_array_equal(stored(site).speed_kmh, [[nan, 60, nan], [80, 0, nan]])
    assert site.operator.get(SET).json()["readings"] == 3
    assert site.operator.get("/api/v1/audit").json() == audited


def test_a_malformed_batch_is_refused_whole_and_the_next_is_taken(road):
    put_stations(road, b"station,km\nA,1\n7,2\n").raise_for_status()
    cases = [
        (reading(km=2, station="A"), "readings.1.km", "at 1.0 km"),
        (reading(km=...), "readings.1.km", "km or station"),
        (reading(speed_kmh=True), "readings.1.speed_kmh", "a number"),
        (reading(speed_kmh=...), "readings.1.speed_kmh", "required"),
        (reading(flow_vph=nan), "readings.1.flow_vph", "finite"),
        (reading() | {"time": "0001-01-01T00:00"}, "readings.1.time", "year"),
    ]
    for bad, field, cause in cases:
        reply = send(road, json.dumps({"readings": [reading(), bad]}))
        assert (reply.status_code, fields_at_fault(reply)) == (422, [field])
        assert cause in reply.json()["detail"]
        assert cause in state(road)["reason"]
    for body in (b"", b"{", b"[{}]", b"[]", b'{"readings": []}', b"\xff\x00", b'{"a":' * 9999):
        assert send(road, body).status_code == 422
    assert "A speed is from 0" in push(road, reading(speed_kmh=255)).json()["detail"]
    assert stored(road) is None
    assert push(road, reading(km=..., station=7), reading("09:04", km=1.004)).is_success
    assert stored(road).km.tolist() == [1, 2]
    assert (state(road)["status"], state(road)["refusals"]) == ("live", 0)
    assert "A speed" in state(road)["refusal"]


def test_a_batch_that_is_too_large_is_refused(road):
    headers = {"Content-Length": "65000000"}
    assert road.operator.post(f"{SET}/readings", content=CSV, headers=headers).status_code == 413
    assert "64 MB" in state(road)["reason"]
    hours = [reading() | {"time": 1_700_000_000 + 3600 * n} for n in range(1001)]
    assert push(road, *hours).status_code == 413
    assert "larger than" in send(road, gzip.compress(b"0" * 10**6) * 401).json()["detail"]


def test_a_set_is_created_only_when_asked_for_and_by_a_good_batch(sqlite_site):
    zone = {"params": {"timezone": "Asia/Tokyo"}}
    assert push(sqlite_site).status_code == 404
    assert push(sqlite_site, reading("23:00"), **zone).status_code == 422
    assert sqlite_site.operator.get(SET).status_code == 404
    assert push(sqlite_site, reading("08:30"), reading("08:45"), **zone).is_success
    assert sqlite_site.operator.get(SET).json()["interval_min"] == 15
    assert fields_at_fault(push(sqlite_site, params={"timezone": "UTC"})) == ["timezone"]


@pytest.mark.parametrize(("interval_min", "flow_vph"), [(5, 1200), (1, 6000)])
def test_counts_of_a_single_time_take_the_interval_from_the_set(road, interval_min, flow_vph):
    with_set(road, interval_min)
    assert send(road, CSV).json()["changed"]
    assert not send(road, gzip.compress(CSV)).json()["changed"]
    form = road.operator.post(f"{SET}/readings", files={"file": ("a.gz", gzip.compress(CSV))})
    assert not form.json()["changed"]
    assert stored(road).flow_vph.tolist() == [[flow_vph, flow_vph / 2]]


def test_counts_over_longer_intervals_are_not_taken_for_the_sets(road):
    rows = "".join(f"2027-08-04 08:{minute:02},1,80,300\n" for minute in (0, 15, 30, 45))
    assert fields_at_fault(send(road, f"time,km,speed_kmh,volume\n{rows}")) == ["interval_s"]


def test_lanes_are_added_up(road):
    rows = "2027-08-04 08:55,1,1,100,1200\n2027-08-04 08:55,1,2,25,600\n"
    assert send(road, f"time,km,lane,speed_kmh,flow_vph\n{rows}").json()["taken"] == 1
    assert (stored(road).flow_vph[0, 0], stored(road).speed_kmh[0, 0]) == (1800, 50)


def test_only_a_large_file_is_read_by_a_job(road, monkeypatch):
    asked, ask = [], queue.ask_with_files
    monkeypatch.setattr(queue, "ask_with_files", lambda *given: asked.append(1) or ask(*given))
    send(road, CSV)
    assert asked == []
    large = CSV + b"2027-08-04 08:50,1,70,100\n" * 20_000
    assert send(road, gzip.compress(large)).json()["taken"] == 3
    assert road.operator.post(f"{SET}/readings", files={"file": large}).json()["taken"] == 3
    assert len(asked) == 2


def test_datex_is_read_by_the_stored_tables(road):
    meanings = [(1, "Flow", 1), (2, "Speed", 1), (3, "Flow", 2), (4, "Speed", 2)]
    values = [(1, "Flow", 1200), (2, "Speed", 100), (3, "Flow", 600), (4, "Speed", 25)]
    put_stations(road, "地点名;KP\na;4,5\n".encode("cp932"))
    assert "site table" in send(road, measured({"a": values})).json()["detail"]
    listed = put_stations(road, site_table({"a": meanings, "b": meanings})).json()["stations"]
    assert listed == [{"station": "a", "km": 4.5, "has_record": True}]
    assert "passed over: 1." in send(road, measured({"a": values, "b": values})).text
    assert stored(road).speed_kmh.tolist() == [[50]]
    assert "twice" in put_stations(road, b"station,km\na,1\na,2\n").text
    assert road.operator.get(f"{SET}/stations").json() == listed


def test_a_station_table_loses_no_row_in_silence(road):
    for row in (b"B,", b"B,n/a", b"B,inf", b",2"):
        assert "row 3" in put_stations(road, b"station,km\nA,1\n%s\nC,3\n" % row).text
    assert "first station" in put_stations(road, b"station,km\nA,\nB,2\n").text
    listed = put_stations(road, b"station,km\nA,1\nB,2\nTotal,3\n").json()["stations"]
    assert [each["station"] for each in listed] == ["A", "B"]


def test_an_import_leaves_its_station_file_and_closes_the_set(road):
    named = b"time,station,speed_kmh\n2027-08-04 08:00,A,90\n2027-08-04 08:05,A,90\n"
    files = [("file", ("a", named)), ("file", ("b", b"station,km\nA,1\n"))]
    road.operator.post(f"{SET}/imports", files=files).raise_for_status()
    assert push(road, reading(km=..., station="A")).is_success
    assert push(road, reading(km=2)).status_code == 422
    assert stored(road).speed_kmh.tolist() == [[90], [90], [80]]


def test_the_hour_that_comes_twice_is_told_by_the_clock(sqlite_site):
    site = with_set(sqlite_site, timezone="America/Denver")
    for utc_hour in (7, 8):
        site.clock.now = dt.datetime(2027, 11, 7, utc_hour, 35, tzinfo=dt.UTC)
        push(site, reading() | {"time": "2027-11-07T01:30"})
    assert np.diff(stored(site).starts_min).tolist() == [60]
    assert "skips" in push(site, reading() | {"time": "2027-03-14T02:30"}).text


def test_a_feed_that_repeats_itself_goes_quiet(road):
    assert state(road)["status"] == "none"
    push(road)
    road.clock.advance(minutes=16)
    push(road)
    with road.context.database.read() as session:
        found = feed_states(session, road.clock())["road"]
    assert (found.status, found.quiet_min) == ("quiet", 16)


def test_a_set_with_next_to_nothing_gives_clear_answers(sqlite_site):
    site, console = with_set(sqlite_site), sqlite_site.console()
    assert "no readings yet" in site.operator.get(f"{SET}/check").json()["detail"]
    corridor, until = f"{SET}/corridors/tomei-inbound", "hindcast?train_until=2027-08-03"
    for given in (None, reading(speed_kmh=None, flow_vph=None), reading(speed_kmh=0), reading()):
        if given:
            push(site, given).raise_for_status()
        replies = [
            *(site.operator.get(f"{SET}/{part}") for part in ("check", "calibration", until)),
            site.operator.put(f"{SET}/corridors/new"),
            site.operator.post(f"{corridor}/actuals"),
            site.operator.put(f"{corridor}/baselines/2027-08-07"),
            *(
                console.get(f"/operator/detectors/road{part}")
                for part in ("", "/plots", "/calibration", "/forecast", "/hindcast", f"/{until}")
            ),
        ]
        assert [reply.url for reply in replies if reply.status_code >= 500] == []
        assert console.get("/operator/detectors").is_success
        assert console.get("/operator/detectors/road/feed").is_success


LANES = b"detector,km,lane,direction,remark\na,1,1,N,x\nb,1,2,N,x\nc,1.2,1,S,x\nd,1.2,2,S,x\n"


def test_the_stored_table_adds_up_lanes_and_keeps_carriageways_apart(road):
    put_stations(road, LANES)
    batch = [reading(km=..., station=name, flow_vph=n) for n, name in enumerate("abcd", 500)]
    assert fields_at_fault(push(road, *batch)) == ["carriageway"]
    assert "Passed over: S." in push(road, *batch, params={"carriageway": "N"}).json()["notes"][0]
    assert (stored(road).km.tolist(), stored(road).flow_vph.tolist()) == ([1], [[1001]])
    assert "lanes has no rows" in " ".join(push(road, batch[0]).json()["notes"])


def test_a_station_table_and_a_file_of_readings_say_how_they_were_read(road):
    path = f"{SET}/stations?carriageway=N"
    reply = road.operator.put(path, files={"file": ("lanes.csv", LANES)}).json()
    assert [each["station"] for each in reply["stations"]] == ["a", "b"]
    assert "lanes.csv: Columns passed over: remark." in reply["notes"]
    notes = send(road, b"time,km,kmh,volume\n2027-08-04 08:55,1,80,100").json()["notes"]
    assert "“volume” in vehicles per interval" in " ".join(notes)
