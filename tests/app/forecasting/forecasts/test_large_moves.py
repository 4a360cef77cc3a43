"""Large moves that come from an operator's change, with no new response."""

import pytest
from sqlalchemy import delete

from app.console.maintenance.counts import rebuild_sums
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts import service
from app.forecasting.forecasts.baselines import FIG_3
from app.forecasting.forecasts.inputs import Inputs
from app.forecasting.forecasts.tables import CountRow
from app.measuring.live.review import review
from tests.support.crowds import script, send
from tests.support.site import SATURDAY, SUNDAY, TOMEI


def large_moves(site):
    found = site.operator.get("/api/v1/concerns").json()
    return [each["subject"] for each in found if each["kind"] == "large_move"]


def test_a_large_move_is_warned_of_as_soon_as_a_held_group_is_released(site):
    send(site, script(lambda: (16, 10), answers=14))
    assert large_moves(site) == []
    site.operator.post(f"{TOMEI}/releases", json={}).raise_for_status()
    assert large_moves(site) == [f"tomei-inbound:{SUNDAY}"]


@pytest.mark.parametrize("changed", ["parameters", "corridor"])
def test_a_large_move_is_warned_of_as_soon_as_an_operators_change_brings_it(site, changed):
    for number in range(6):
        site.respond(f"r{number}", "10:00", "16:00", SUNDAY)
    assert large_moves(site) == []
    if changed == "parameters":
        reply = site.operator.put(f"{TOMEI}/parameters", json={"gamma": 7.5})
    else:
        corridor = site.operator.get(TOMEI).json()
        corridor["bottlenecks"][0]["background_vph"] = [4900] * 24
        reply = site.operator.put(TOMEI, json=corridor)
    reply.raise_for_status()
    assert large_moves(site) == [f"tomei-inbound:{SUNDAY}"]


def join_the_peak(site):
    for number in range(12):
        site.respond(f"r{number}", "10:00", "16:00", SUNDAY)


def test_a_large_move_is_warned_of_as_soon_as_a_baseline_brings_it(site):
    baseline = f"{TOMEI}/baselines/{SUNDAY}"
    site.operator.put(baseline, json={"demand_vph": [100] * 24}).raise_for_status()
    join_the_peak(site)
    assert large_moves(site) == []
    site.operator.put(baseline, json=FIG_3).raise_for_status()
    assert large_moves(site) == [f"tomei-inbound:{SUNDAY}"]


def test_a_large_move_is_warned_of_as_soon_as_the_incident_that_hid_it_is_lifted(site):
    incident = {"date": SUNDAY, "start": "03:00", "end": "04:00", "capacity_vph": 3000}
    number = site.operator.post(f"{TOMEI}/capacity-drops", json=incident).json()["id"]
    join_the_peak(site)
    assert large_moves(site) == []
    site.operator.delete(f"{TOMEI}/capacity-drops/{number}").raise_for_status()
    assert large_moves(site) == [f"tomei-inbound:{SUNDAY}"]


def test_a_change_to_one_date_computes_no_other(sqlite_site, monkeypatch):
    for date in (SATURDAY, SUNDAY, "2027-08-14"):
        sqlite_site.respond(date, "10:00", "16:00", date)
    computed, compute = [], Inputs.forecast
    monkeypatch.setattr(Inputs, "forecast", lambda i, day: computed.append(day) or compute(i, day))
    sqlite_site.operator.put(f"{TOMEI}/baselines/{SUNDAY}", json=FIG_3).raise_for_status()
    assert [str(date) for date in computed] == [SUNDAY]


def test_a_review_keeps_the_warning_and_then_only_marked_dates_are_computed(site, monkeypatch):
    join_the_peak(site)
    site.respond("another", "10:00", "16:00", "2027-08-14")
    review(site.context)
    computed, compute = [], Inputs.forecast
    monkeypatch.setattr(Inputs, "forecast", lambda i, day: computed.append(day) or compute(i, day))
    monkeypatch.setattr(service, "_computed", {})
    assert large_moves(site) == [f"tomei-inbound:{SUNDAY}"]
    assert [str(date) for date in computed] == [SUNDAY]


def test_a_large_move_is_warned_of_that_the_night_before_brings(site):
    night = {"date": SATURDAY, "start": "22:00", "end": "41:00", "capacity_vph": 4999}
    number = site.operator.post(f"{TOMEI}/capacity-drops", json=night).json()["id"]
    join_the_peak(site)
    review(site.context)
    assert large_moves(site) == []
    site.operator.delete(f"{TOMEI}/capacity-drops/{number}").raise_for_status()
    assert large_moves(site) == [f"tomei-inbound:{SUNDAY}"]


def test_a_large_move_is_warned_of_that_rebuilding_the_counts_brings(site):
    join_the_peak(site)
    with site.context.database.write() as session:
        session.execute(delete(CountRow))
        record_change(
            site.context, session, load_corridor(session, "tomei-inbound"), Changed.RESPONSES
        )
    review(site.context)
    assert large_moves(site) == []
    rebuild_sums(site.context)
    assert large_moves(site) == [f"tomei-inbound:{SUNDAY}"]
