import gzip

import pytest

from tests.support.datex import measured, site_table
from tests.support.feeds import (
    SET,
    concerns_about_feeds,
    feed_server,
    fetch_from,
    run_after,
    stored,
    with_set,
)

VALUES = {"a": [(1, "Flow", 300), (2, "Flow", 600), (3, "Speed", 80)]}
ONE_LANE = {"a": [(1, "Flow", 1, "car"), (2, "Flow", 1), (3, "Speed", 1)]}
TWO_LANES = {"a": [(1, "Flow", 1), (2, "Flow", 2), (3, "Speed", 1)]}


@pytest.fixture
def server():
    with feed_server() as server:
        server.answer = 200, {}, measured(VALUES, 3)
        server.answers["/sites"] = 200, {}, site_table(ONE_LANE, 3)
        yield server


def with_station(site):
    with_set(site).operator.put(f"{SET}/stations", files={"file": b"station,km\na,1\n"})
    return site


def tables_fetched(server):
    return sum(path == "/sites" for path, _ in server.requests)


def test_the_table_is_fetched_daily_and_when_a_site_changes(site, server):
    fetch_from(with_station(site), server.url, sites_url=f"{server.url}/sites")
    run_after(site, 1000)
    assert (stored(site).flow_vph.tolist(), tables_fetched(server)) == ([[600]], 1)

    server.answer = 200, {}, measured(VALUES, 3, site_version=2)
    server.answers["/sites"] = 200, {}, site_table(TWO_LANES, 3, site_version=2)
    assert run_after(site, 100)["reason"] is None
    assert (stored(site).flow_vph.tolist(), tables_fetched(server)) == ([[900]], 2)

    server.answer = 200, {}, measured(VALUES, 3, site_version=3)
    assert "without a record that fits" in run_after(site, 100)["reason"]
    assert tables_fetched(server) == 2
    server.answer = 204, {}, b""
    run_after(site, 86_400)
    assert tables_fetched(server) == 3


@pytest.mark.parametrize("answer", [(500, {}, b""), (200, {}, b"station,km\nb,2\n")])
def test_a_table_that_fails_is_a_concern_and_the_readings_go_on(sqlite_site, server, answer):
    site = with_station(sqlite_site)
    site.operator.put(f"{SET}/stations", files={"file": site_table(ONE_LANE, 3)})
    sound, server.answers["/sites"] = server.answers["/sites"], answer
    found = fetch_from(site, server.url, sites_url=f"{server.url}/sites")
    assert "site table was not renewed" in found["reason"]
    assert "site table was not renewed" in site.console().get("/operator/detectors/road/feed").text
    assert (stored(site).km.tolist(), concerns_about_feeds(site)) == ([1], ["failing_feed"])
    server.answers["/sites"] = sound
    assert run_after(site, 1000)["reason"] is None


def test_credentials_go_with_the_table_only_to_the_same_server(sqlite_site, server):
    site, url = with_station(sqlite_site), server.url.replace("//", "//me:word@")
    with feed_server() as other:
        for host in (server, other):
            fetch_from(site, url, sites_url=f"{host.url}/sites", header_name="K", header_value="v")
            sent = dict(host.requests)["/sites"]
            assert ("K" in sent, "Authorization" in sent) == (host is server,) * 2


def test_a_file_as_large_as_ndws_is_taken(sqlite_site, server):
    head, tail = measured(VALUES, 3, publisher="NDWNL").split(b"<payload>")
    padding = gzip.compress(b"<a>" + b" " * 10**6 + b"</a>") * 220
    server.answer = 200, {}, gzip.compress(head + b"<payload>") + padding + gzip.compress(tail)
    assert fetch_from(with_station(sqlite_site), server.url)["status"] == "live"
