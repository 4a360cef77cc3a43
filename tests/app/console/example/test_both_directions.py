import json

import pytest

from app.forecasting.forecasts.baselines import FIG_3
from tests.support.commands import call_command
from tests.support.corridors import plain_road
from tests.support.example import OUTBOUND, publish_example
from tests.support.site import SATURDAY, TOMEI, column


@pytest.fixture
def empty(open_site, tmp_path):
    return open_site(f"sqlite:///{tmp_path / 'test.db'}", example=False)


def baselines(site, road):
    dates = [each["date"] for each in site.anyone.get(f"{road}/forecasts").json()]
    return [site.operator.get(f"{road}/baselines/{date}").json() for date in dates]


def test_the_dates_differ_but_for_fig_3_on_inbound_sundays(empty):
    publish_example(empty.context)
    inbound, outbound = baselines(empty, TOMEI), baselines(empty, OUTBOUND)
    assert inbound[1::2] == [FIG_3] * 4
    assert len({json.dumps(each) for each in inbound[::2] + outbound}) == 12
    assert {head for each in outbound for head in each["bottlenecks"]} == {"ayase", "hadano-nakai"}
    assert '"road-1">Tomei Expressway, towards Tokyo' in empty.anyone.get("/").text


def test_every_date_can_be_followed_and_is_marked(empty):
    publish_example(empty.context)
    for road, entry in (TOMEI, "numazu"), (OUTBOUND, "tokyo"):
        for each in empty.anyone.get(f"{road}/forecasts").json():
            forecast = empty.forecast(each["date"], entry, road)
            assert (forecast["warnings"], forecast["example"]) == ([], True)
            assert max(column(forecast, "trip_min")) > forecast["trip_free_flow_min"] + 10


def test_a_dates_queues_do_not_depend_on_when_they_were_published(empty):
    publish_example(empty.context)
    before = baselines(empty, OUTBOUND)
    empty.operator.delete(f"{OUTBOUND}/baselines/2027-08-21")
    empty.clock.advance(days=7)
    publish_example(empty.context)
    assert baselines(empty, OUTBOUND)[:6] == before[2:]


def test_a_real_road_with_the_examples_id_gets_no_made_up_dates(empty):
    empty.operator.put(OUTBOUND, json=plain_road(id=None))
    publish_example(empty.context)
    assert baselines(empty, OUTBOUND) == []


def test_synthetic_responses_reach_both_outbound_bottlenecks(empty):
    publish_example(empty.context)
    arguments = ["example", "responses", "--corridor", "tomei-outbound", "--date", SATURDAY]
    call_command(*arguments, "--count", 40, database_url=empty.context.settings.database_url)
    counts = [b["respondents"] for b in empty.forecast(SATURDAY, "tokyo", OUTBOUND)["bottlenecks"]]
    assert (sum(counts), min(counts) > 0) == (40, True)
