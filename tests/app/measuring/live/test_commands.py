"""A feed and a following corridor, set up without a server."""

from fastapi.testclient import TestClient

from tests.support.commands import call_command
from tests.support.corridors import PLAIN
from tests.support.live import SET, TODAY, follow_plain_road, push


def run(site, *arguments):
    return call_command(*arguments, database_url=site.context.settings.database_url)


def test_a_feeds_key_is_made_listed_and_revoked(sqlite_site):
    site = sqlite_site
    follow_plain_road(site)
    key = run(site, "feeds", "key", "feed", "Centre").stdout.strip()
    site.operator = TestClient(site.app, headers={"Authorization": f"Bearer {key}"})
    push(site)
    assert "Centre" in run(site, "feeds", "revoke", "feed", 1).stdout
    assert site.operator.post(f"{SET}/readings", json={}).status_code == 401
    assert run(site, "feeds", "show", "feed").stdout.splitlines()[1:] == [
        f"Measured until {TODAY} 09:00.",
        "Key 1: Centre (revoked)",
    ]
    assert "no detector set “none”" in run(site, "feeds", "key", "none", "Centre").stderr


def test_following_is_started_and_stopped(sqlite_site):
    site = sqlite_site
    follow_plain_road(site)
    run(site, "following", "stop", "plain")
    assert "follows no detector set" in run(site, "following", "show", "plain").stderr
    started = run(site, "following", "start", "plain", "feed", "--days-ahead", 3)
    assert f"Published until {TODAY}." in started.stdout
    assert "no history yet" in started.stderr
    assert site.operator.get(f"{PLAIN}/following").json()["days_ahead"] == 3
