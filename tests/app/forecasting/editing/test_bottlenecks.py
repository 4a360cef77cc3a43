"""A corridor's bottlenecks, and what is stored when they change."""

import datetime as dt

import pytest

from app.measuring.actuals.schemas import Actuals
from app.measuring.actuals.service import store_actuals
from tests.support.corridors import PLAIN, TWO_QUEUES, dip, plain_road, two_heads
from tests.support.site import SATURDAY, column, fields_at_fault

DROP = {"date": SATURDAY, "start": "02:00", "end": "03:00", "capacity_vph": 100}


@pytest.fixture
def stored(sqlite_site):
    return sqlite_site.operator.put(PLAIN, json=two_heads()).json()


def test_a_corridor_needs_a_bottleneck(sqlite_site):
    refusal = sqlite_site.operator.put(PLAIN, json=plain_road(bottlenecks=[]))
    assert fields_at_fault(refusal) == ["bottlenecks"]


def test_a_trip_to_a_bottleneck_follows_it_through_new_names(site):
    call = site.operator
    call.put(PLAIN, json=plain_road())
    call.put(f"{PLAIN}/baselines/{SATURDAY}", json=TWO_QUEUES["bottlenecks"]["dip"])
    trip = {"entry": "west", "exit": "bottleneck"}
    call.post(f"{PLAIN}/responses", json=trip | {"respondent": "r", "planned": f"{SATURDAY}T09:00"})
    site.clock.advance(days=5)
    call.put(f"{PLAIN}/actuals/{SATURDAY}", json=trip | {"minutes": [70] * 24})
    before = call.get(f"{PLAIN}/scores/{SATURDAY}").json()

    stops = plain_road()["interchanges"]
    namesake = {"id": "dip", "name": "Dip", "km": 65}
    for exit, interchanges in ("dip", stops), ("dip:bottleneck", [*stops, namesake]):
        road = plain_road(bottlenecks=[dip(id="dip")], interchanges=interchanges)
        call.put(PLAIN, json=road).raise_for_status()
        after = call.get(f"{PLAIN}/scores/{SATURDAY}").json()
        assert (after["exit"], after["in_advance"]) == (exit, True)
        assert after["slots"] == before["slots"]
        assert call.get(f"{PLAIN}/responses").json()["responses"][0]["exit"] == exit


@pytest.mark.parametrize(("automatic", "status"), [(False, 409), (True, 200)])
def test_only_an_operators_own_actuals_keep_their_bottleneck(
    sqlite_site, stored, automatic, status
):
    sqlite_site.clock.advance(days=5)
    date, call = dt.date.fromisoformat(SATURDAY), sqlite_site.operator
    found = [(date, Actuals(entry="west", exit="dip", minutes=[70] * 24))]
    store_actuals(sqlite_site.context, "plain", found, automatic_since=date if automatic else None)
    without_dip = two_heads(bottlenecks=stored["bottlenecks"][:1])
    assert call.put(PLAIN, json=without_dip).status_code == status
    assert len(call.get(f"{PLAIN}/scores").json()["dates_without_forecast"]) == (not automatic)


def test_a_baseline_and_a_drop_stay_with_their_bottleneck_when_another_is_added(site):
    site.operator.put(PLAIN, json=plain_road())
    site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json=TWO_QUEUES["bottlenecks"]["dip"])
    site.operator.post(f"{PLAIN}/capacity-drops", json=DROP)
    before = site.forecast(entry="west", corridor=PLAIN)

    later = dip(id="later", km=65, capacity_vph=6000)
    sections = [plain_road()["sections"][0] | {"to_km": 70}]
    longer = two_heads(bottlenecks=[dip(id="dip"), later], sections=sections)
    assert site.operator.put(PLAIN, json=longer).is_success
    after = site.forecast(entry="west", corridor=PLAIN)
    assert column(after, "trip_min") == column(before, "trip_min")
    assert site.operator.get(f"{PLAIN}/capacity-drops").json()[0]["bottleneck"] == "dip"


@pytest.mark.parametrize("use", ["baseline", "drop", "response"])
def test_a_bottleneck_that_is_in_use_cannot_be_removed(sqlite_site, stored, use):
    call, used = sqlite_site.operator, TWO_QUEUES if use == "baseline" else {"bottlenecks": {}}
    call.put(f"{PLAIN}/baselines/{SATURDAY}", json=used).raise_for_status()
    if use == "drop":
        call.post(f"{PLAIN}/capacity-drops", json=DROP | {"bottleneck": "bend"})
    if use == "response":
        trip = {"entry": "west", "exit": "middle", "planned": f"{SATURDAY}T09:00"}
        call.post(f"{PLAIN}/responses", json=trip | {"respondent": "r"})
    assert call.put(PLAIN, json=two_heads(bottlenecks=stored["bottlenecks"][1:])).status_code == 409
    assert call.get(PLAIN).json() == stored
