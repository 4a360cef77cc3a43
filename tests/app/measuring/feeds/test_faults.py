"""A batch's good readings are taken, and the others are reported."""

import datetime as dt

import numpy as np
import pytest

from tests.support.feeds import SET, push, reading, state, stored, with_set
from tests.support.sets import imported


@pytest.fixture
def road(open_site, tmp_path):
    return with_set(open_site(f"sqlite:///{tmp_path / 'test.db'}", example=False))


def send(site, *rows, header="km,speed_kmh"):
    time = (site.clock() - dt.timedelta(minutes=5)).isoformat()
    lines = "".join(f"{time},{row}\n" for row in rows)
    return site.operator.post(f"{SET}/readings", content=f"time,{header}\n{lines}")


def concerns(site):
    return {each["kind"]: each["summary"] for each in site.operator.get("/api/v1/concerns").json()}


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ([reading(km=3, speed_kmh=255)], "A speed is from 0"),
        ([reading(km=3, speed_kmh=-1, flow_vph=-1)], "A speed is from 0"),
        ([reading("09:06", km=3)], "in the future"),
        ([reading(km=3), reading(km=3, speed_kmh=81)], "given twice"),
    ],
)
def test_one_bad_reading_is_passed_over(road, bad, cause):
    reply = push(road, reading(), *bad, reading(km=2)).json()
    assert (reply["taken"], reply["passed_over"], stored(road).km.tolist()) == (2, 1, [1, 2])
    assert "at 3.0 km" in reply["faults"][-1]
    assert cause in reply["faults"][-1]
    assert cause in road.console().get("/operator/detectors/road/feed").text
    assert (state(road)["status"], concerns(road)) == ("live", {})


def test_an_impossible_flow_or_lane_spoils_only_the_count(road):
    assert "A flow" in push(road, reading(km=2, flow_vph=-1)).json()["faults"][0]
    send(road, "1,1,100,1200", "1,2,255,99999", header="km,lane,speed_kmh,flow_vph")
    assert stored(road).speed_kmh.tolist() == [[100, 80]]
    assert np.isnan(stored(road).flow_vph).all()


def test_a_sender_whose_clock_is_ahead_has_nothing_stored_at_a_wrong_time(road):
    batch = [reading(time, km=km) for time in ("08:55", "09:55") for km in (1, 2)]
    assert (push(road, *batch).status_code, stored(road)) == (422, None)


def test_unknown_posts_and_stations_in_a_file_are_passed_over(road):
    road.operator.put(f"{SET}/stations", files={"file": b"station,km\nA,1\nB,2\n"})
    for header, rows, cause in (
        ("km", ("1,90", "2,90", "9,90"), "no station at 9.0 km"),
        ("station", ("A,90", "B,90", "Z,90"), "no “Z”"),
    ):
        reply = send(road, *rows, header=f"{header},speed_kmh").json()
        assert (reply["taken"], reply["passed_over"]) == (2, 1)
        assert cause in reply["faults"][0]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [(reading(km=9), "no station at 9.0 km"), (reading(km=..., station="Z"), "no “Z”")],
)
def test_unknown_posts_and_stations_in_json_are_passed_over(road, bad, cause):
    road.operator.put(f"{SET}/stations", files={"file": b"station,km\nA,1\nB,2\n"})
    reply = push(road, reading(), bad, reading(km=2)).json()
    assert (reply["taken"], reply["passed_over"]) == (2, 1)
    assert cause in reply["faults"][0]
    assert cause in push(road, bad).json()["detail"]


def test_stations_that_move_a_little_are_followed_and_the_rest_are_a_concern(road):
    imported(road, [-60], [1, 2, 3], 90)
    reply = send(road, "1.05,90", "2.05,90", "3,90", "3.05,90").json()
    assert (reply["taken"], reply["passed_over"]) == (3, 1)
    assert "moved to 1.05, 2.05 km" in reply["notes"][-1]
    send(road, "1.5,90", "2.5,90", "3,90")
    assert "2 readings passed over and 1 taken" in concerns(road)["faulty_batches"]
    assert "Only some" in road.console().get("/operator/detectors/road/feed").text
    assert send(road, "1.5,90", "2.5,90").status_code == 422
    assert list(concerns(road)) == ["failing_feed"]


@pytest.mark.parametrize("batches", [[(1, 2, 3)], [(3,), (1, 2)]], ids=["together", "apart"])
def test_a_fault_that_goes_on_is_a_concern_until_it_is_mended(road, batches):
    seen = []
    push(road)
    for speed in [255] * 7 + [90] * 2:
        for posts in batches:
            send(road, *(f"{km},{speed if km == 3 else 90}" for km in posts))
        seen.append("faulty_batches" in concerns(road))
        road.clock.advance(minutes=10)
    assert seen == [False] * 6 + [True] * 2 + [False]


def test_starting_with_a_feed_changes_no_set_and_its_refusal_can_be_translated(road):
    console, form = road.console(), {"new.set": "road", "new.timezone": "Asia/Tokyo"}
    assert not console.post("/operator/feeds", data=form | {"new.interval_min": "5"}).is_error
    refused = console.post("/operator/feeds", data=form | {"new.interval_min": "15"})
    assert ("already" in refused.text, road.operator.get(SET).json()["interval_min"]) == (True, 5)
    assert 'href="/operator/detectors?lang=ja"' in refused.text
    push(road)
    assert console.post("/operator/feeds", data=form | {"new.interval_min": "5"}).is_error
