from app.base.jobs import queue
from app.measuring.live.upkeep import UPKEEP
from tests.support.corridors import PLAIN
from tests.support.live import SET, TODAY, follow_plain_road, push


def concerns(site):
    """The overview, the API and the metrics must agree."""
    found = site.operator.get("/api/v1/concerns").json()
    page, metrics = site.console().get("/operator").text, site.operator.get("/metrics").text
    assert page.count('<li class="warning">') == metrics.count("peakshift_concern{") == len(found)
    for each in found:
        assert (
            f'peakshift_concern{{kind="{each["kind"]}",subject="{each["subject"]}"}} 1' in metrics
        )
    assert "subject" not in site.anyone.get("/metrics").text
    return {each["kind"]: each["summary"] for each in found}


def test_a_healthy_site_has_none(site):
    assert concerns(site) == {}
    assert "Nothing needs attention" in site.console().get("/operator").text
    assert 'peakshift_concerns{kind="quiet_feed"} 0' in site.anyone.get("/metrics").text


def test_a_slow_road_and_then_its_quiet_feed(site):
    follow_plain_road(site)
    push(site)
    assert concerns(site).keys() == {"running_out"}
    push(site, dict.fromkeys(range(5, 41, 5), 15))
    assert "where 70 were forecast" in concerns(site)["slower_than_forecast"]
    site.clock.advance(minutes=45)
    found = concerns(site)
    assert found.keys() == {"running_out", "quiet_feed"}
    assert "quiet for 45 min" in found["quiet_feed"]


def test_a_refused_batch_is_shown_until_the_next_is_taken(sqlite_site):
    follow_plain_road(sqlite_site)
    bad = {"readings": [{"time": f"{TODAY}T08:55", "station": "unknown", "speed_kmh": 80}]}
    assert sqlite_site.operator.post(f"{SET}/readings", json=bad).status_code == 422
    assert "failing_feed" in concerns(sqlite_site)
    push(sqlite_site)
    assert "failing_feed" not in concerns(sqlite_site)


def test_forecasts_that_run_out_are_named_for_a_week(sqlite_site):
    for days, is_named in [(23, False), (1, True), (7, True), (2, False)]:
        sqlite_site.clock.advance(days=days)
        assert ("running_out" in concerns(sqlite_site)) == is_named


def test_a_failing_job_is_named_with_its_cause(sqlite_site):
    with sqlite_site.context.database.write() as session:
        queue.ask(sqlite_site.context, session, UPKEEP, "gone")
    sqlite_site.app.state.jobs.run_due()
    assert "There is no corridor “gone”" in concerns(sqlite_site)["failing_job"]


def test_an_incident_is_entered_tagged_and_ended_from_the_dates_page(sqlite_site):
    follow_plain_road(sqlite_site)
    console, base = sqlite_site.console(), "/operator/corridors/plain"
    form = {"date": TODAY, "start": "08:30", "end": "8:00", "capacity_vph": "1,000"}
    refused = console.post(f"{base}/incidents", data=form)
    assert (refused.status_code, 'value="08:30"' in refused.text) == (422, True)
    console.post(f"{base}/incidents", data=form | {"end": "12:00", "capacity_vph": "1000"})
    assert ">Incident</a>" in console.get("/operator").text

    button = f"{base}/incidents/1/end?date={TODAY}"
    assert button in console.get(f"{base}/dates/{TODAY}").text
    assert console.post(button).url.path == f"{base}/dates/{TODAY}"
    (drop,) = sqlite_site.operator.get(f"{PLAIN}/capacity-drops").json()
    assert drop["end"] == f"{TODAY}T09:00:00+09:00"
    assert ">Incident</a>" not in console.get("/operator").text
