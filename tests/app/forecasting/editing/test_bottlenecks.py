"""The two forms of a corridor's bottlenecks, and what is stored when they change."""

import pytest

from tests.support.corridors import PLAIN, TWO_QUEUES, plain_road, two_heads
from tests.support.site import SATURDAY, column, fields_at_fault

DROP = {"date": SATURDAY, "start": "02:00", "end": "03:00", "capacity_vph": 100}


@pytest.fixture
def stored(sqlite_site):
    return sqlite_site.operator.put(PLAIN, json=two_heads()).json()


def test_a_reply_has_both_forms(sqlite_site, stored):
    assert stored["bottlenecks"] == two_heads()["bottlenecks"]
    assert {name: stored[name] for name in plain_road()} == plain_road()
    assert sqlite_site.operator.put(PLAIN, json=stored).json() == stored


@pytest.mark.parametrize("form", ["older", "listed"])
def test_whichever_form_was_changed_holds(sqlite_site, stored, form):
    (stored["bottleneck"] if form == "older" else stored["bottlenecks"][1])["capacity_vph"] = 3300
    found = sqlite_site.operator.put(PLAIN, json=stored).json()
    assert [each["capacity_vph"] for each in found["bottlenecks"]] == [3000, 3300]
    assert found["bottleneck"]["capacity_vph"] == 3300


def test_forms_that_contradict_each_other_are_refused(sqlite_site, stored):
    stored["bottleneck"]["capacity_vph"], stored["bottlenecks"][1]["km"] = 3300, 59
    assert fields_at_fault(sqlite_site.operator.put(PLAIN, json=stored)) == ["bottlenecks"]


@pytest.mark.parametrize("field", ["bottleneck", "background_vph"])
def test_the_older_form_must_be_whole(sqlite_site, field):
    body = {name: value for name, value in plain_road().items() if name != field}
    assert fields_at_fault(sqlite_site.operator.put(PLAIN, json=body)) == [field]


def test_a_baseline_and_a_drop_stay_with_their_bottleneck_when_another_is_added(site):
    site.operator.put(PLAIN, json=plain_road())
    site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json=TWO_QUEUES["bottlenecks"]["dip"])
    site.operator.post(f"{PLAIN}/capacity-drops", json=DROP)
    before = site.forecast(entry="west", corridor=PLAIN)

    dip = two_heads()["bottlenecks"][1]
    later = dip | {"id": "later", "km": 65, "capacity_vph": 6000}
    sections = [plain_road()["sections"][0] | {"to_km": 70}]
    longer = two_heads(bottlenecks=[dip, later], sections=sections)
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
