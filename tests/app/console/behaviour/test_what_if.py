import pytest

from tests.support.corridors import queue
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column, fields_at_fault, inputs_of

PAGE = "/operator/corridors/tomei-inbound/what-if"
DROP = {
    "capacity_drops.0.start": "09:00",
    "capacity_drops.0.end": "11:00",
    "capacity_drops.0.capacity_vph": "1,500",
}


def what_if(site, **body):
    return site.operator.post(f"{TOMEI}/what-if/{SATURDAY}", json={"entry": "gotemba"} | body)


def test_participation_runs_from_no_effect_through_the_simulated_share(sqlite_site):
    reply = what_if(sqlite_site).json()
    by_share = {each["informed_share"]: each["two_way_delay_vh"] for each in reply["participation"]}
    assert by_share[0] == reply["regimes"]["none"]["total_delay_vh"]
    assert by_share[1] < by_share[0.3] == reply["regimes"]["two_way"]["total_delay_vh"]
    assert (reply["simulated"], reply["costs_source"]) == (True, "assumed")


def test_suggested_rewards_do_what_the_tolls_do(sqlite_site):
    tolls, rewards = (
        what_if(sqlite_site, suggest_tolls={"cap": 10, "as_reward": r}).json()
        for r in (False, True)
    )
    assert (min(rewards["tolls"]), max(rewards["tolls"])) == (-10, 0)
    assert rewards["regimes"]["two_way"]["outcome_min"] == pytest.approx(
        tolls["regimes"]["two_way"]["outcome_min"], abs=0.02
    )
    assert fields_at_fault(what_if(sqlite_site, suggest_tolls={"cap": 1}, tolls=[])) == ["tolls"]


def test_suggested_prices_fill_the_form_and_can_be_sent_again(sqlite_site):
    console = sqlite_site.console()
    suggested = console.get(PAGE, params={"suggest": "1", "suggest_tolls.cap": "10"})
    assert inputs_of(suggested)["toll-16:00"] == "10"
    again = console.get(PAGE, params=inputs_of(suggested))
    assert again.text.split("<tbody>")[1].split("</tbody>")[0] in suggested.text


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ({"toll-03:00": "much"}, "tolls.3"),
        ({"suggest": "1"}, "suggest_tolls.cap"),
        ({"behaviour.informed_share": "30"}, "behaviour.informed_share"),
        (DROP | {"capacity_drops.0.end": "08:00"}, "capacity_drops.0.end"),
    ],
)
def test_a_mistake_is_shown_at_its_field_and_the_input_is_kept(sqlite_site, query, field):
    page = sqlite_site.console().get(PAGE, params=query)
    assert page.status_code == 422
    assert f'id="{field}-error"' in page.text
    assert all(inputs_of(page)[name] == text for name, text in query.items() if name != "suggest")


def test_a_simulated_drop_is_published_only_when_applied(site):
    console, before = site.console(), site.forecast()
    page = console.get(PAGE, params=DROP)
    assert site.forecast() == before
    assert (
        console.post(f"{PAGE}?date={SATURDAY}", data=DROP | {"reason": "x" * 201}).status_code
        == 422
    )
    assert "Lift" in console.post(f"{PAGE}?date={SATURDAY}", data=inputs_of(page)).text
    assert what_if(site).json()["regimes"]["none"]["outcome_min"] == pytest.approx(
        column(site.forecast()), abs=0.05
    )
    assert column(site.forecast()) != column(before)
    console.post(f"{PAGE}/drops/1/lift")
    assert site.forecast() == before


def test_a_corridor_without_dates_says_so(sqlite_site):
    sqlite_site.clock.advance(days=60)
    assert "no forecast for the coming dates" in sqlite_site.console().get(PAGE).text


@pytest.mark.parametrize("cause", ["baseline", "incident"])
def test_the_queue_from_the_night_before_is_there(sqlite_site, cause):
    site = sqlite_site
    if cause == "baseline":
        late = queue(("18:00", 0), ("24:00", 40), ("31:00", 0))
        site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json=late).raise_for_status()
    else:
        drop = {"date": SATURDAY, "start": "20:00", "end": "23:00", "capacity_vph": 0}
        site.operator.post(f"{TOMEI}/capacity-drops", json=drop).raise_for_status()
    published = site.forecast(SUNDAY)
    regimes = site.operator.post(f"{TOMEI}/what-if/{SUNDAY}", json={"entry": "gotemba"}).json()
    none, two_way = regimes["regimes"]["none"], regimes["regimes"]["two_way"]
    assert column(published)[0] > 90
    assert none["outcome_min"] == pytest.approx(column(published), abs=0.05)
    assert two_way["converged"]
