import pytest

from tests.support.corridors import PLAIN
from tests.support.databases import on_one_database
from tests.support.site import SATURDAY, inputs_of


@on_one_database
def test_a_dates_report_covers_each_bottleneck(two_heads_site):
    found = two_heads_site.operator.get(f"{PLAIN}/reports/{SATURDAY}").json()
    longest_km = {b["id"]: max(p["revised_km"] for p in b["tail"]) for b in found["bottlenecks"]}
    assert longest_km == {"bend": 10, "dip": 15}
    assert found["summary"]["revised_peak"]["delay_min"] == 50
    page = two_heads_site.console().get(f"/operator/corridors/plain/dates/{SATURDAY}").text
    assert all(f"{name}: The queue’s tail" in page for name in ("The bend", "The dip"))


@pytest.mark.parametrize("entry", ["west", "middle"])
@on_one_database
def test_the_two_way_loop_settles_over_the_whole_trip(two_heads_site, entry):
    ends = {"entry": entry, "exit": "east"}
    found = two_heads_site.operator.post(f"{PLAIN}/what-if/{SATURDAY}", json=ends).json()
    none, two_way = found["regimes"]["none"], found["regimes"]["two_way"]
    assert none["outcome_min"][12] == {"west": 120, "middle": 70}[entry]
    assert two_way["converged"]
    assert two_way["total_delay_vh"] < none["total_delay_vh"]


def test_a_drop_is_simulated_and_applied_at_the_chosen_bottleneck(two_heads_site):
    console, path = two_heads_site.console(), f"/operator/corridors/plain/what-if?date={SATURDAY}"
    assert "only simulated" not in console.get(f"{path}&capacity_drops.0.bottleneck=bend").text
    drop = {"bottleneck": "bend", "start": "02:00", "end": "03:00", "capacity_vph": "500"}
    page = console.get(path + "".join(f"&capacity_drops.0.{k}={v}" for k, v in drop.items()))
    console.post(path, data=inputs_of(page))
    (applied,) = two_heads_site.operator.get(f"{PLAIN}/capacity-drops").json()
    assert applied["bottleneck"] == "bend"
