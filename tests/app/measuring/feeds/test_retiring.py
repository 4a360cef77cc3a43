from tests.support.commands import call_command
from tests.support.feeds import (
    SET,
    concerns_about_feeds,
    feed_server,
    fetch_from,
    push,
    reading,
    run_after,
    state,
    with_set,
)


def test_a_retired_feed_raises_no_concern_until_new_readings_come(site):
    push(with_set(site))
    site.operator.post(f"{SET}/readings", content=b"{")
    site.clock.advance(hours=2)
    assert concerns_about_feeds(site) == ["quiet_feed", "failing_feed"]
    for _ in range(2):
        assert site.operator.put(f"{SET}/retirement").json()["status"] == "retired"
    assert site.console().get("/operator/audit").text.count("Retired the feed") == 1
    push(site)
    assert (state(site)["status"], concerns_about_feeds(site)) == ("retired", [])
    push(site, reading("10:55"))
    assert state(site)["status"] == "live"
    site.clock.advance(hours=2)
    assert concerns_about_feeds(site) == ["quiet_feed"]


def test_retiring_stops_fetching_and_fetching_again_undoes_it(sqlite_site):
    site, page = with_set(sqlite_site), "/operator/detectors/road/feed"
    with feed_server() as server:
        assert fetch_from(site, server.url)["status"] == "failing"
        assert "This feed is retired" in site.console().post(f"{page}/retire").text
        assert (run_after(site, 5000)["fetching"], len(server.requests)) == (None, 1)
        assert fetch_from(site, server.url)["status"] == "failing"


def test_the_command_retires_and_each_way_undoes_it(sqlite_site):
    site, url = with_set(sqlite_site), sqlite_site.context.settings.database_url
    push(site)
    for undo in (
        lambda: call_command("feeds", "retire", "road", "--undo", database_url=url),
        lambda: site.operator.delete(f"{SET}/retirement"),
        lambda: site.console().post("/operator/detectors/road/feed/watch"),
    ):
        assert "retired" in call_command("feeds", "retire", "road", database_url=url).stdout
        undo()
        assert state(site)["status"] == "live"
    assert site.operator.put("/api/v1/detectors/absent/retirement").status_code == 404
