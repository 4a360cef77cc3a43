import pytest

from app.forecasting.corridors.schemas import AS_IN_THE_PAPER
from tests.support.corridors import plain_road, queue
from tests.support.databases import on_one_database
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column

PAGE = f"/operator/corridors/tomei-inbound/dates/{SATURDAY}"


def report(site, **query):
    return site.operator.get(f"{TOMEI}/reports/{SATURDAY}", params=query).json()


def test_choices_slots_and_days_ahead(site):
    for name, chosen in {"a": "17:00", "b": "12:00", "c": "22:00", "d": f"{SUNDAY}T09:00"}.items():
        site.respond(name, chosen=chosen)
    site.clock.advance(days=1)
    site.respond("e")
    site.respond("f", date=SUNDAY, chosen=f"{SATURDAY}T12:00")
    found = report(site)
    assert found["choices"] == dict.fromkeys(
        ["kept", "earlier", "later", "other_date", "undecided"], 1
    )
    assert found["days_ahead"] == [{"days": 2, "responses": 1}, {"days": 3, "responses": 4}]
    assert [
        (found["answers"][n]["planned"], found["answers"][n]["chosen"]) for n in (12, 17, 22)
    ] == [
        (0, 2),
        (5, 2),
        (0, 1),
    ]


def test_the_trail_holds_each_peak_as_it_was_forecast(site):
    replies = [site.respond(f"r{n}", entry="numazu", chosen="09:00").json() for n in range(4)]
    peaks = [max(column(reply)) - reply["trip_free_flow_min"] for reply in replies]
    assert [p["peak"]["delay_min"] for p in report(site)["peak_trail"]] == pytest.approx(
        peaks, abs=0.02
    )


@on_one_database
def test_a_worse_peak_is_warned_of(site):
    console = site.console()
    assert "make the peak worse" not in console.get(PAGE).text
    site.respond(planned="22:00", chosen="16:00")
    assert report(site)["summary"]["peak_is_worse"]
    assert "make the peak worse" in console.get(PAGE).text
    assert "Peak is worse" in console.get("/operator").text


def test_the_tail_follows_the_announced_queue_past_midnight(sqlite_site):
    baseline = queue(("13:00", 0), ("18:00", 35), ("25:00", 0))
    sqlite_site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json=baseline)
    (found,) = report(sqlite_site)["bottlenecks"]
    tail = {point["time"][8:16]: point["baseline_km"] for point in found["tail"]}
    assert [tail[time] for time in ("07T13:00", "07T18:00", "08T00:00", "08T01:00")] == [
        0,
        35,
        5,
        0,
    ]
    assert found["merge_km"] == 5.23


@on_one_database
def test_the_other_method_is_what_switching_would_give(site):
    site.respond(chosen="12:00")
    other = report(site, entry="gotemba")["other_method"]
    site.operator.put(f"{TOMEI}/parameters", json=AS_IN_THE_PAPER | {"method": "paper"})
    assert other == site.forecast()


@on_one_database
def test_each_step_of_demand_keeps_the_days_total(site):
    site.respond(chosen="12:00")
    demand = report(site)["bottlenecks"][0]["demand"]
    totals = [
        sum(slot[name] for slot in demand)
        for name in ("baseline_vph", "planned_vph", "revised_vph")
    ]
    assert totals == pytest.approx([totals[0]] * 3, abs=2)
    assert demand[13]["revised_vph"] > demand[13]["baseline_vph"] > demand[13]["planned_vph"]


def test_the_overview_links_to_corridors_past_the_tenth_and_still_warns_of_them(sqlite_site):
    site = sqlite_site
    for number in range(10):
        site.operator.put(f"/api/v1/corridors/road-{number}", json=plain_road(id=None))
    for number in range(12):
        site.respond(f"r{number}", "16:00", "10:00")
    warnings, _, more = site.console().get("/operator").text.partition('id="more"')
    assert 'href="/operator/corridors/tomei-inbound"' in more
    assert (warnings.count(f"/dates/{SATURDAY}"), warnings.count(f"/dates/{SUNDAY}")) == (1, 0)
