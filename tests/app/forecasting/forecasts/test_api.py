import csv

import pytest

from app.forecasting.forecasts.baselines import FIG_3
from tests.support.corridors import queue
from tests.support.example import publish_example
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column, fields_at_fault

FORECAST = f"{TOMEI}/forecasts/{SATURDAY}"
BASELINE = f"{TOMEI}/baselines/{SATURDAY}"
ANNOUNCED = queue(("13:00", 0), ("18:00", 35), ("28:00", 0))


def test_the_example_is_the_papers_table_and_is_marked(site):
    forecast = site.forecast(exit="bottleneck")
    assert [round(m) for m in column(forecast)] == FIG_3["travel_times"]["minutes"]
    assert forecast["example"] is True
    assert forecast["slots"][0]["start"] == f"{SATURDAY}T00:00:00+09:00"
    assert forecast["slots"][18]["queue_km"] == pytest.approx(33.7, abs=0.1)
    assert forecast["slots"][18]["demand_vph"] == pytest.approx(5000 * (1 + 2.5 / 60), abs=1)


def test_the_example_fills_four_weekends_and_leaves_alone_what_is_there(site):
    replaced = site.operator.put(BASELINE, json=ANNOUNCED).json()
    publish_example(site.context)
    dates = [each["date"][-2:] for each in site.anyone.get(f"{TOMEI}/forecasts").json()]
    assert dates == ["07", "08", "14", "15", "21", "22", "28", "29"]
    assert site.forecast(entry="numazu") == replaced


def test_a_queue_at_midnight_shows_in_the_next_dates_first_slots(site):
    before = column(site.forecast(SUNDAY))
    site.operator.put(BASELINE, json=ANNOUNCED)
    after = column(site.forecast(SUNDAY))
    assert after[0] > after[1] > after[2] > before[2]
    assert after[4:] == before[4:]


def test_replacing_a_baseline_keeps_the_responses(site):
    site.respond()
    assert site.operator.put(BASELINE, json=ANNOUNCED).json()["respondents"] == 1


@pytest.mark.parametrize(
    ("baseline", "field"),
    [
        ({}, "body"),
        (FIG_3 | ANNOUNCED, "body"),
        ({"demand_vph": [1000] * 23}, "demand_vph"),
        ({"demand_vph": [-1] + [0] * 23}, "demand_vph.0"),
        ({"travel_times": {"entry": "tokyo", "minutes": [40] * 24}}, "travel_times.entry"),
        (queue(("18:00", 0), ("01:00", 0)), "queue_km.1.time"),
        (queue(("noon", 0), ("13:00", 0)), "queue_km.0.time"),
        (queue(), "queue_km"),
    ],
)
def test_a_bad_baseline_is_refused_and_changes_nothing(site, baseline, field):
    before = site.forecast()
    reply = site.operator.put(BASELINE, json=baseline)
    assert (reply.status_code, fields_at_fault(reply)) == (422, [field])
    site.respond(date="2027-08-28")  # Makes the forecast be computed afresh.
    assert site.forecast() == before


@pytest.mark.parametrize(
    ("path", "status", "field"),
    [
        (f"{TOMEI}/forecasts/2027-08-05", 404, "date"),
        (f"{TOMEI}/forecasts/0001-01-01", 422, "date"),
        (f"{TOMEI}/forecasts/tomorrow", 422, "date"),
        (f"{FORECAST}?entry=nowhere", 422, "entry"),
    ],
)
def test_a_forecast_that_does_not_exist_says_why(sqlite_site, path, status, field):
    reply = sqlite_site.anyone.get(path)
    assert (reply.status_code, fields_at_fault(reply)) == (status, [field])


def test_the_etag_holds_until_the_forecast_changes(site):
    known = {"If-None-Match": site.anyone.get(FORECAST).headers["etag"]}
    assert site.anyone.get(FORECAST, headers=known).status_code == 304
    site.respond()
    assert site.anyone.get(FORECAST, headers=known).status_code == 200


@pytest.mark.parametrize(
    "asking", [{"params": {"format": "csv"}}, {"headers": {"Accept": "text/csv"}}]
)
def test_csv_on_request(sqlite_site, asking):
    rows = list(csv.DictReader(sqlite_site.anyone.get(FORECAST, **asking).text.splitlines()))
    expected = sqlite_site.forecast(entry="numazu")["slots"]
    assert rows == [
        {name: str(value) for name, value in slot.items() if isinstance(value, str | float)}
        for slot in expected
    ]


def test_another_worker_never_serves_an_older_forecast(site, open_site, database_url):
    other = open_site(database_url)
    other.forecast()
    acknowledged = site.respond().json()
    assert other.forecast()["slots"] == acknowledged["slots"]
