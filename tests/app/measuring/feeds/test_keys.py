from fastapi.testclient import TestClient

from tests.support.feeds import SET, push, reading, with_set
from tests.support.site import TOMEI


def holder(site, path, **body):
    created = site.operator.post(path, json=body).json()
    return TestClient(site.app, headers={"Authorization": f"Bearer {created['key']}"}), created


def signs_in(site, key):
    browser = TestClient(site.app)
    return browser if browser.post("/operator/sign-in", data={"token": key}).is_success else None


def test_a_feeds_key_sends_its_own_sets_readings_and_nothing_else(site):
    feed, created = holder(with_set(site), f"{SET}/keys", name="Centre")
    assert push(site, client=feed).is_success
    other = "/api/v1/detectors/other/readings?timezone=UTC"
    refused = [
        feed.post(other, json={"readings": [reading()]}),
        feed.post(f"{TOMEI}/responses", json={}),
        feed.get(f"{SET}/feed"),
        feed.delete(SET),
        push(site, client=holder(site, "/api/v1/partner-keys", partner="Planner")[0]),
    ]
    assert {reply.status_code for reply in refused} == {403}
    assert not signs_in(site, created["key"])
    assert [key["partner"] for key in site.operator.get("/api/v1/partner-keys").json()] == [
        "Planner"
    ]
    assert site.operator.delete(f"{SET}/keys/{created['id']}").json()["revoked_at"]
    assert push(site, client=feed).status_code == push(site, client=site.anyone).status_code == 401


def test_a_key_does_not_pass_to_a_new_set_of_the_same_name(sqlite_site):
    feed, _ = holder(with_set(sqlite_site), f"{SET}/keys", name="Centre")
    sqlite_site.operator.delete(SET)
    assert push(with_set(sqlite_site), client=feed).status_code == 401


def test_an_operators_key_is_named_in_the_log_until_it_is_revoked(site):
    named, created = holder(site, "/api/v1/operator-keys", name="Night shift")
    browser, other = signs_in(site, created["key"]), site.console()
    named.put(SET, json={"timezone": "UTC"}).raise_for_status()
    browser.post("/operator/detectors/road/delete").raise_for_status()
    actors = [entry["actor"] for entry in site.operator.get("/api/v1/audit").json()]
    assert actors[:4] == [
        "console:Night shift",
        "api:Night shift",
        "console",
        "console:Night shift",
    ]
    assert "Console: Night shift" in other.get("/operator/audit").text

    other.post(f"/operator/keys/operators/{created['id']}/revoke").raise_for_status()
    assert browser.get("/operator").url.path == "/operator/sign-in"
    assert other.get("/operator").url.path == "/operator"
    assert named.get("/api/v1/audit").status_code == 401
    assert not signs_in(site, created["key"])


def test_an_operators_key_shares_the_tokens_respondents(sqlite_site):
    sqlite_site.respond()
    sqlite_site.operator, _ = holder(sqlite_site, "/api/v1/operator-keys", name="Night shift")
    assert sqlite_site.respond(planned="18:00").json()["respondents"] == 1
