"""A corridor that runs by itself: the example's simulated road, under a controlled clock."""

import pytest

from app.console.example.simulated import SIMULATED_ID, start_simulated_road
from tests.support.corridors import PLAIN, plain_road, queue
from tests.support.databases import on_one_database
from tests.support.live import SET, TODAY, follow_plain_road
from tests.support.site import fields_at_fault

ROAD = f"/api/v1/corridors/{SIMULATED_ID}"
ANNOUNCED = queue(("13:00", 0), ("15:00", 9), ("18:00", 0))


@pytest.fixture
def running(open_site, database_url):
    site = open_site(database_url, example=False)
    start_simulated_road(site.context)
    site.app.state.jobs.run_due()
    wait(site, minutes=2)
    return site


def wait(site, steps=1, **duration):
    for _ in range(steps):
        site.clock.advance(**duration)
        site.app.state.jobs.run_due()


def dates(site):
    return [each["date"] for each in site.anyone.get(f"{ROAD}/forecasts").json()]


def actions(site):
    return [each["action"] for each in site.operator.get("/api/v1/audit").json()]


def test_it_publishes_corrects_and_scores_with_nobody_there(running):
    site = running
    assert dates(site) == [f"2027-08-{day:02}" for day in range(4, 11)]
    assert site.anyone.get(f"{ROAD}/forecasts/{TODAY}").json()["example"]
    assert site.operator.get(f"{ROAD}/following").json()["learnt_days"] > 0

    wait(site, hours=21)
    wait(site, 6, minutes=30)
    forecast = site.anyone.get(f"{ROAD}/forecasts/2027-08-05").json()
    assert forecast["measured_until"] == "2027-08-05T09:00:00+09:00"
    wait(site, hours=20)
    wait(site, minutes=11)
    assert dates(site) == [f"2027-08-{day:02}" for day in range(6, 13)]
    scored = site.operator.get(f"{ROAD}/scores/2027-08-05?exit=east").json()
    assert (scored["in_advance"], scored["exit"], scored["revised"]["slots"]) == (True, "east", 48)
    assert [lead["minutes_ahead"] for lead in scored["by_lead"]] == [0, 30, 60, 120]
    assert (
        "Error by lead time"
        in site.console().get(f"/operator/corridors/{SIMULATED_ID}/scores").text
    )
    assert site.operator.get("/api/v1/concerns").json() == []

    logged = actions(site)
    wait(site, 2, minutes=11)
    assert actions(site) == logged


@on_one_database
def test_what_an_operator_published_withdrew_or_measured_stays(running):
    site, call = running, running.operator
    call.put(f"{ROAD}/baselines/2027-08-07", json=ANNOUNCED).raise_for_status()
    call.delete(f"{ROAD}/baselines/2027-08-08").raise_for_status()
    own = {"entry": "west", "exit": "east", "minutes": [99] + [None] * 47}
    call.put(f"{ROAD}/actuals/{TODAY}", json=own).raise_for_status()
    automatic = call.get(f"{ROAD}/baselines/2027-08-09").raise_for_status().json()
    wait(site, days=1)
    wait(site, minutes=11)
    assert call.get(f"{ROAD}/baselines/2027-08-07").json() == ANNOUNCED
    assert call.get(f"{ROAD}/baselines/2027-08-08").status_code == 404
    assert call.get(f"{ROAD}/baselines/2027-08-09").raise_for_status().json() != automatic
    assert call.get(f"{ROAD}/scores/{TODAY}?exit=east").json()["slots"][0]["actual_min"] == 99


def test_deleting_the_set_ends_its_jobs_and_takes_back_what_rested_on_it(running):
    running.operator.put(f"{ROAD}/baselines/{TODAY}", json=ANNOUNCED).raise_for_status()
    wait(running, minutes=6)
    assert "measured_until" in running.anyone.get(f"{ROAD}/forecasts/{TODAY}").json()
    assert running.operator.delete(f"/api/v1/detectors/{SIMULATED_ID}").status_code == 204
    wait(running, minutes=11)
    assert {job["kind"] for job in running.operator.get("/api/v1/jobs").json()} <= {"review"}
    assert dates(running) == [TODAY]
    assert "measured_until" not in running.anyone.get(f"{ROAD}/forecasts/{TODAY}").json()


def test_without_history_it_says_that_it_cannot_publish(sqlite_site):
    follow_plain_road(sqlite_site)
    wanted = {"set": "feed", "days_ahead": 3}
    found = sqlite_site.operator.put(f"{PLAIN}/following", json=wanted).json()
    assert (found["error"], found["learnt_days"], found["published_until"]) == (None, 0, TODAY)
    assert "no history" in found["notes"][0]


@pytest.mark.parametrize(
    ("wanted", "status", "field"),
    [
        ({"set": "none"}, 404, "set"),
        ({"set": "feed"}, 422, "set"),
        ({"set": "feed", "days_ahead": -1}, 422, "days_ahead"),
    ],
)
def test_a_set_that_does_not_fit_is_refused(sqlite_site, wanted, status, field):
    sqlite_site.operator.put(PLAIN, json=plain_road())
    sqlite_site.operator.put(SET, json={"timezone": "Asia/Tokyo", "interval_min": 5})
    refusal = sqlite_site.operator.put(f"{PLAIN}/following", json=wanted)
    assert (refusal.status_code, fields_at_fault(refusal)) == (status, [field])
