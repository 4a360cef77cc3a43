"""Saving a set as a corridor, and saving it again."""

from dataclasses import replace

import pytest

from tests.models.detectors.test_whole_road import TWO
from tests.support.roads import Truth, as_csv, rows_of

SET, ROAD = "/api/v1/detectors/sim", "/api/v1/corridors/road"


def imported(site, truth, name="sim"):
    data = as_csv([(t, km, v) for t, km, _, v in rows_of(truth)], "time,km,speed_kmh")
    path, zone = f"/api/v1/detectors/{name}/imports", {"timezone": "Asia/Tokyo"}
    assert site.operator.post(path, files={"file": ("speeds.csv", data)}, params=zone).is_success
    return site


def saved(site, name="sim", **options):
    reply = site.operator.put(f"/api/v1/detectors/{name}/corridors/road", params=options)
    assert reply.status_code == 200, reply.text
    return site.anyone.get(ROAD).json()


def figures(corridor, *names):
    return [tuple(each[name] for name in names) for each in corridor["bottlenecks"]]


@pytest.fixture
def site(sqlite_site):
    return imported(sqlite_site, TWO)


def test_speeds_alone_make_a_whole_road_whose_assumptions_are_labelled(site):
    corridor = saved(site, slot_minutes=30)
    assert [(each["id"], each["km"]) for each in corridor["interchanges"]] == [
        ("start", 1.1),
        ("end", 29.1),
    ]
    assert figures(corridor, "id", "assumed") == [
        ("km-10.1", ["capacity_vph", "background_vph"]),
        ("km-24.1", ["capacity_vph", "background_vph", "through_share"]),
    ]
    assert (corridor["slot_minutes"], corridor["bottlenecks"][-1]["km"]) == (30, 24.1)
    assert saved(site) == corridor
    reply = site.operator.get(f"{SET}/calibration").json()
    assert [fit["km"] for fit in reply["bottlenecks"]] == [b["km"] for b in corridor["bottlenecks"]]
    for page in ("", "/plots", "/calibration"):
        assert site.console().get(f"/operator/detectors/sim{page}").status_code == 200


def test_calibrating_again_keeps_what_the_operator_gave(site):
    corridor = saved(site, capacity_vph=4000)
    corridor["bottlenecks"][0] |= {"id": "sag", "name": {"en": "The sag"}, "km": 10.6}
    corridor["bottlenecks"][1] |= {"capacity_vph": 3100}
    corridor["sections"][-1] |= {"to_km": 45, "queue_density_vpkm": 200}
    corridor["bottlenecks"].append(corridor["bottlenecks"][0] | {"id": "toll", "km": 40})
    assert site.operator.put(ROAD, json=corridor).status_code == 200
    again = saved(site)
    assert figures(again, "id", "km", "capacity_vph") == [
        ("sag", 10.6, 4000),
        ("km-24.1", 24.1, 3100),
        ("toll", 40, 4000),
    ]
    assert again["bottlenecks"][0]["name"] == {"en": "The sag"}
    assert (again["sections"][-1]["from_km"], again["sections"][-1]["to_km"]) == (29.1, 45)


def test_a_bottleneck_that_is_gone_is_named_before_it_is_removed(site):
    saved(site)
    imported(site, replace(TWO, others=()), "widened")
    page = site.console().get("/operator/detectors/widened/calibration?corridor=road").text
    assert "“km-24.1” at 24.1 km is not found again" in page
    assert figures(saved(site, "widened", replace=True), "id") == [("km-10.1",)]


def test_quiet_days_leave_the_bottlenecks_where_they_are(site):
    before = saved(site)
    imported(site, replace(TWO, peak=(17, 1.5, 0.7)), "quiet")
    assert saved(site, "quiet", replace=True)["bottlenecks"] == before["bottlenecks"]


def test_a_road_without_a_queue_is_saved_and_its_direction_can_be_mended(sqlite_site):
    console = imported(sqlite_site, Truth(peak=(17, 1.5, 0.8))).console()
    path, form = "/operator/detectors/sim/calibration", {"corridor": "road"}
    assert "which way" in console.post(path, data=form).text
    form["direction"] = "decreasing"
    assert "No queue recurs" in console.get(path, params=form).text
    assert "/corridors/road/names" in console.post(path, data=form).url.path
    corridor = saved(sqlite_site, direction="increasing")
    assert [each["km"] for each in corridor["interchanges"]] == [1.1, 11.1]
    assert corridor["bottlenecks"][-1]["km"] == 11.1
