import pytest

from tests.support.corridors import plain_road, tomei
from tests.support.databases import on_one_database
from tests.support.site import TOMEI, fields_at_fault

PLAIN = "/api/v1/corridors/plain"


def edited(path, value):
    corridor = part = tomei()
    *parents, last = [int(step) if step.isdigit() else step for step in path.split(".")]
    for parent in parents:
        part = part[parent]
    part[last] = value
    return corridor


def test_a_corridor_comes_back_as_it_was_given(site):
    assert site.operator.put(PLAIN, json=plain_road()).status_code == 200
    assert site.anyone.get(PLAIN).json() == plain_road()
    assert site.anyone.get("/api/v1/corridors").json() == [plain_road(), tomei()]


@pytest.mark.parametrize("name", ["nowhere", "a%00b"])
def test_an_unknown_corridor_is_404(site, name):
    assert site.anyone.get(f"/api/v1/corridors/{name}").status_code == 404


@pytest.mark.parametrize(
    ("path", "value", "field", "cause"),
    [
        ("sections.0.to_km", 40, "sections.0.to_km", "gap"),
        ("sections.0.to_km", 33, "sections.0.to_km", "overlap"),
        ("sections.1.to_km", 31, "sections", "lead up to the bottleneck"),
        ("sections.1.to_km", 50, "sections.1", "same direction"),
        ("sections.1.queue_density_vpkm", 50, "sections.1.queue_density_vpkm", "62.5"),
        ("bottlenecks.0.merge.km", 20, "bottlenecks.0.merge.km", "before the bottleneck"),
        (
            "bottlenecks.0.merge.mainline_capacity_vph",
            6000,
            "bottlenecks.0.merge.mainline_capacity_vph",
            "no more than",
        ),
        ("interchanges.0.km", 200, "interchanges.0.km", "before the first section"),
        ("interchanges.1.id", "numazu", "interchanges.1.id", "Two interchanges"),
        ("bottlenecks.0.capacity_vph", 0, "bottlenecks.0.capacity_vph", "1 or more"),
        ("timezone", "Mars/Olympus", "timezone", "no time zone"),
        ("holiday_region", "XX", "holiday_region", "No holidays"),
        ("slot_minutes", 20, "slot_minutes", "15, 30 or 60"),
        ("name.en", "a\x00b", "name.en", "control characters"),
        ("id", "other", "id", "differs"),
    ],
)
def test_a_bad_corridor_is_refused_and_changes_nothing(sqlite_site, path, value, field, cause):
    reply = sqlite_site.operator.put(TOMEI, json=edited(path, value))
    assert (reply.status_code, fields_at_fault(reply)) == (422, [field])
    assert cause in reply.json()["detail"]
    assert sqlite_site.anyone.get(TOMEI).json() == tomei()


def test_an_edit_revises_the_forecast_and_keeps_the_responses(site):
    before = site.respond().json()
    assert site.operator.put(TOMEI, json=edited("sections.0.free_speed_kmh", 100)).is_success
    assert site.forecast()["respondents"] == 1
    assert site.forecast()["trip_free_flow_min"] < before["trip_free_flow_min"]


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        ("slot_minutes", 30, "slot_minutes"),
        ("timezone", "UTC", "timezone"),
        ("interchanges.7.id", "shibuya", "interchanges"),
        ("interchanges.7.km", 31, "interchanges"),
        ("interchanges.1.km", 33, "interchanges"),
    ],
)
def test_an_edit_may_not_reinterpret_responses(site, path, value, field):
    site.respond(entry="susono")
    reply = site.operator.put(TOMEI, json=edited(path, value))
    assert (reply.status_code, fields_at_fault(reply)) == (409, [field])


@on_one_database
def test_an_edit_may_not_break_a_baseline(site):
    reply = site.operator.put(TOMEI, json=edited("slot_minutes", 30))
    assert reply.status_code == 409
    assert "48 slots" in reply.json()["detail"]
