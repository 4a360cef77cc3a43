import datetime as dt
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.forecasting.forecasts.baselines import FIG_3
from app.forecasting.scenarios.schemas import SimulationScenario
from app.forecasting.scenarios.service import simulate
from tests.support.corridors import dip, plain_road, queue, tomei
from tests.support.needs import tries
from tests.support.site import START, fields_at_fault

FIG_3_DAY = {"corridor": tomei(), "baseline": FIG_3, "entry": "gotemba"}


def simulated(**changes):
    return simulate(SimulationScenario(**FIG_3_DAY | changes), START)


def test_anyone_can_simulate_and_bad_input_names_its_field(sqlite_site):
    def post(**changes):
        return sqlite_site.anyone.post("/api/v1/scenarios/simulate", json=FIG_3_DAY | changes)

    regimes = post().json()["regimes"]
    for field, changes in {
        "tolls": {"tolls": [1, 2]},
        "entry": {"entry": "tokyo"},
        "behaviour.scale_per_min": {"behaviour": {"scale_per_min": -1}},
        "baseline.demand_vph": {"baseline": {"demand_vph": [1]}},
        "capacity_drops.0.end": {
            "capacity_drops": [{"start": "14:00", "end": "13:00", "capacity_vph": 0}]
        },
    }.items():
        assert fields_at_fault(post(**changes)) == [field]
    assert post(tolls=[0.123456] * 200_000).status_code == 413
    assert list(regimes) == ["none", "static", "two_way"]
    assert [each["converged"] for each in regimes.values()] == [True, False, True]
    assert regimes["two_way"]["shown_min"] == pytest.approx(
        regimes["two_way"]["outcome_min"], abs=1
    )
    assert regimes["static"]["shown_min"] == regimes["none"]["outcome_min"]
    assert len({each["vehicles"] for each in regimes.values()}) == 1


def test_only_differences_between_tolls_matter():
    free, flat = (simulated(tolls=tolls).regimes.two_way for tolls in (None, [700] * 24))
    peak = simulated(tolls=[20 * (13 <= hour < 21) for hour in range(24)]).regimes.two_way
    assert flat.outcome_min == pytest.approx(free.outcome_min, abs=0.011)
    assert peak.total_delay_vh < free.total_delay_vh


def test_a_day_on_which_the_clocks_go_back_has_more_slots():
    reply = simulated(
        corridor=plain_road(slot_minutes=15),
        baseline=queue(("00:00", 0), ("03:00", 20), ("08:00", 0)),
        entry="west",
        date=dt.date(2027, 11, 7),
    )
    assert len(reply.regimes.two_way.shown_min) == len(reply.starts) == 100
    assert reply.regimes.two_way.converged


@settings(max_examples=tries(25))
@given(
    capacity=st.sampled_from([1, 3000]),
    demand=st.lists(st.sampled_from([0, 2900, 100_000]), min_size=24, max_size=24),
    cost=st.sampled_from([0, 10_000]),
    scale=st.sampled_from([0, 0.1, 10]),
    toll=st.sampled_from([0, -1e7]),
    closed=st.booleans(),
)
def test_extreme_input_gets_a_finite_and_honest_reply(capacity, demand, cost, scale, toll, closed):
    reply = simulated(
        corridor=plain_road(bottlenecks=[dip(capacity_vph=capacity)]),
        baseline={"demand_vph": demand},
        entry="west",
        behaviour={"informed_share": 1, "earlier_min_per_h": cost, "scale_per_min": scale},
        tolls=[toll] + [0] * 23,
        capacity_drops=[{"start": "00:00", "end": "48:00", "capacity_vph": 0}] * closed,
    )
    two_way = reply.regimes.two_way
    json.dumps(reply.regimes.model_dump(), allow_nan=False)
    miss_min = max(abs(a - b) for a, b in zip(two_way.shown_min, two_way.outcome_min, strict=True))
    assert two_way.converged == (miss_min <= 1) != any("settle" in w for w in reply.warnings)
    assert two_way.steps <= 200
