import json
import threading
from pathlib import Path

import pytest

from app.forecasting.forecasts.baselines import FIG_3
from tests.support.corridors import plain_road, queue, tomei
from tests.support.site import column, fields_at_fault

CASES = json.loads((Path(__file__).parents[3] / "data" / "forecast-cases.json").read_text())
TRIPS = json.loads((Path(__file__).parents[3] / "data" / "trip-cases.json").read_text())
REVISE = "/api/v1/scenarios/revise"


def revise(site, **changes):
    body = {"corridor": tomei(), "baseline": FIG_3, "entry": "gotemba", "exit": "bottleneck"}
    return site.anyone.post(REVISE, json=body | changes)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reference_case(sqlite_site, case):
    found, expected = revise(sqlite_site, **case).json(), case["expected"]
    tolerance_min = 2 if case["parameters"].get("method") == "paper" else 1
    assert found["respondents"] == expected["respondents"]
    for name in ("alpha", "beta"):
        assert found[name] == pytest.approx(expected[name], rel=0.01)
    for field, name in ("baseline_trip_min", "baseline_min"), ("trip_min", "revised_min"):
        assert column(found, field) == pytest.approx(expected[name], abs=tolerance_min)
    if "uxsim_min_from_07" in case:
        assert column(found)[7:] == pytest.approx(case["uxsim_min_from_07"], abs=1.3)


@pytest.mark.parametrize("case", TRIPS, ids=lambda case: case["name"])
def test_whole_trip_case(sqlite_site, case):
    found, expected = sqlite_site.anyone.post(REVISE, json=case["request"]).json(), case["expected"]
    for name in ("baseline_trip_min", "trip_min"):
        assert column(found, name) == pytest.approx(expected[name], abs=1.5)
    if simulated_min := expected.get("uxsim_trip_min_04_to_16"):
        assert column(found, "trip_min")[4:17] == pytest.approx(simulated_min, abs=1.5)


def test_nothing_is_stored(sqlite_site):
    revise(sqlite_site, responses=[{"entry": "gotemba", "planned": "17:00"}])
    assert sqlite_site.responses() == []


def test_a_move_to_another_date_leaves_this_one(sqlite_site):
    moves = [{"entry": "gotemba", "planned": "16:00", "days_later": 1, "count": 5}]
    found = revise(sqlite_site, responses=moves, parameters={"alpha_max": 0}).json()
    assert column(found)[19] == pytest.approx(110 - 5 * found["beta"] / 4000 * 60, abs=0.1)


def test_trips_that_miss_the_bottleneck_are_told_so(sqlite_site):
    short = {"entry": "gotemba", "exit": "atsugi", "planned": "16:00", "count": 3}
    found = revise(sqlite_site, responses=[short]).json()
    assert found["respondents"] == 0
    assert found["warnings"] == ["Trips that miss the bottleneck are not counted: 3."]


def test_without_a_date_the_day_has_24_hours(sqlite_site):
    sqlite_site.clock.advance(days=95, hours=12)  # 7 November, when New York's clocks go back.
    baseline = queue(("10:00", 0), ("12:00", 5), ("14:00", 0))
    found = revise(sqlite_site, corridor=plain_road(), baseline=baseline, entry="west").json()
    assert (found["date"], len(found["slots"])) == ("2027-11-08", 24)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"entry": "nowhere"}, "entry"),
        ({"entry": "tokyo", "exit": None}, "entry"),
        ({"responses": [{"entry": "nowhere", "planned": "10:00"}]}, "responses.0.entry"),
        ({"responses": [{"entry": "gotemba", "planned": "10:30"}]}, "responses.0.planned"),
        (
            {"responses": [{"entry": "gotemba", "planned": "9:00", "count": -1}]},
            "responses.0.count",
        ),
        ({"parameters": {"alpha_max": 2}}, "parameters.alpha_max"),
        ({"parameters": {"alpha": 0.1}}, "parameters.alpha"),
        ({"baseline": {"demand_vph": [1000]}}, "baseline.demand_vph"),
        ({"baseline": {}}, "baseline"),
        ({"corridor": tomei(sections=tomei()["sections"][:1])}, "corridor.sections"),
    ],
)
def test_bad_input_names_its_field(sqlite_site, changes, field):
    reply = revise(sqlite_site, **changes)
    assert (reply.status_code, fields_at_fault(reply)) == (422, [field])


def test_a_large_request_is_computed_apart_and_a_small_one_never_waits(sqlite_site, monkeypatch):
    many = [{"entry": "gotemba", "planned": "17:00", "chosen": "13:00"}] * 200
    small = revise(sqlite_site, date="2027-08-07", responses=[many[0] | {"count": 200}]).json()
    assert revise(sqlite_site, date="2027-08-07", responses=many).json() == small
    monkeypatch.setattr(sqlite_site.app.state.compute_pool, "_places", threading.Semaphore(0))
    assert (revise(sqlite_site, responses=many).status_code, revise(sqlite_site).status_code) == (
        503,
        200,
    )
