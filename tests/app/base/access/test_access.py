import re

import pytest
from fastapi.testclient import TestClient

from app import routes
from app.base.access.token import generate_token_if_absent, reset_token
from tests.support.servers import run_command
from tests.support.site import SATURDAY, TOKEN, TOMEI

OPEN_TO_ANYONE = {
    ("GET", "/api/v1/corridors"),
    ("GET", "/api/v1/corridors/{id}"),
    ("GET", "/api/v1/corridors/{id}/forecasts"),
    ("GET", "/api/v1/corridors/{id}/forecasts/{date}"),
    ("GET", "/api/v1/corridors/{id}/advice"),
    ("GET", "/api/v1/corridors/{id}/calendar"),
    ("GET", "/operator/sign-in"),
    ("POST", "/operator/sign-in"),
}
ROUTES = [
    (method, prefix + route.path)
    for prefix, routers in {"/api/v1": routes.API, "": routes.PAGES}.items()
    for router in routers
    for route in router.routes
    for method in route.methods
]
GUARDED = [
    (
        method,
        re.sub(r"{\w+}", "1", path.replace("{id}", "tomei-inbound").replace("{date}", SATURDAY)),
    )
    for method, path in ROUTES
    if re.match(r"/operator|/api/v1/(?!scenarios|sags)", path)
    and (method, path) not in OPEN_TO_ANYONE
]


def sign_in(client, token=TOKEN, **form):
    return client.post("/operator/sign-in", data={"token": token} | form)


def is_signed_in(client):
    return client.get("/operator").url.path == "/operator"


def partner(site):
    created = site.operator.post("/api/v1/partner-keys", json={"partner": "Planner"}).json()
    return created["id"], TestClient(
        site.app, headers={"Authorization": f"Bearer {created['key']}"}
    )


def test_no_operator_page_or_route_works_without_signing_in(sqlite_site):
    assert len(GUARDED) > 50
    driver, console = sqlite_site.driver().client, sqlite_site.console()
    for method, path in GUARDED:
        reply = driver.request(method, path, follow_redirects=False)
        if path.startswith("/api"):
            # The API never takes a cookie, so another site cannot ride on the session.
            assert reply.status_code == console.request(method, path).status_code == 401, path
        else:
            assert reply.headers["location"].startswith("/operator/sign-in"), path


def test_a_partners_key_submits_responses_and_nothing_else(site):
    number, client = partner(site)
    for method, path in GUARDED:
        if path.startswith("/api") and (method, path) != ("POST", f"{TOMEI}/responses"):
            assert client.request(method, path).status_code == 403, path
    body = {"respondent": "r1", "entry": "gotemba", "exit": "tokyo", "planned": f"{SATURDAY}T09:00"}
    site.respond("r1")
    assert client.post(f"{TOMEI}/responses", json=body).json()["respondents"] == 2
    assert partner(site)[1].post(f"{TOMEI}/responses", json=body).json()["respondents"] == 2

    assert site.operator.delete(f"/api/v1/partner-keys/{number}").json()["revoked_at"]
    assert client.post(f"{TOMEI}/responses", json=body).status_code == 401
    assert "psk_" not in site.operator.get("/api/v1/partner-keys").text


@pytest.mark.parametrize("changes", [{}, {"entry": "nowhere"}, {"planned": "soon"}])
def test_a_key_that_has_just_submitted_is_refused_as_soon_as_it_is_revoked(site, changes):
    number, client = partner(site)
    body = {"respondent": "r1", "entry": "gotemba", "exit": "tokyo", "planned": f"{SATURDAY}T09:00"}
    assert client.post(f"{TOMEI}/responses", json=body).status_code == 200
    site.operator.delete(f"/api/v1/partner-keys/{number}")
    refusal = client.post(f"{TOMEI}/responses", json=body | {"respondent": "r2"} | changes)
    assert (refusal.status_code, refusal.headers["www-authenticate"]) == (401, "Bearer")
    assert len(site.responses()) == 1


def test_a_token_that_has_just_submitted_is_refused_after_a_reset(open_site, database_url):
    site = open_site(database_url, operator_token=None)
    site.operator.headers["Authorization"] = f"Bearer {generate_token_if_absent(site.context)}"
    assert site.respond("r1").status_code == 200
    reset_token(site.context)
    assert site.respond("r2").status_code == 401
    assert len(site.responses()) == 1


def test_a_token_that_has_just_submitted_waits_with_those_who_guess_at_its_address(site):
    assert site.respond("r1").status_code == 200
    for number in range(30):
        site.anyone.post(f"{TOMEI}/responses", headers={"Authorization": f"Bearer guess-{number}"})
    assert site.respond("r2").status_code == 429
    site.clock.advance(minutes=15)
    assert site.respond("r3").json()["respondents"] == 2


def test_a_session_expires(site):
    console = site.console()
    site.clock.advance(hours=7.9)
    assert is_signed_in(console)
    site.clock.advance(hours=0.2)
    assert not is_signed_in(console)
    assert "nothing was saved" in console.post("/operator/keys", data={"partner": "x"}).text


def test_signing_out_ends_the_session_on_the_server(site):
    console = site.console()
    copy = TestClient(site.app, cookies=dict(console.cookies))
    assert is_signed_in(copy)
    console.post("/operator/sign-out")
    assert not is_signed_in(copy)


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/operator/audit", "/operator/audit"), ("//x.example", "/operator")]
)
def test_signing_in_leads_only_into_the_console(sqlite_site, wanted, reached):
    assert sign_in(sqlite_site.anyone, next=wanted).url == f"http://testserver{reached}"


def test_failed_attempts_are_throttled_for_their_address(site):
    assert [sign_in(site.anyone, "wrong").status_code for _ in range(6)] == [401] * 5 + [429]
    assert sign_in(site.anyone).headers["retry-after"] == "900"
    assert is_signed_in(site.console("192.0.2.7"))
    site.clock.advance(minutes=15)
    assert sign_in(site.anyone).status_code == 200


def test_the_api_throttles_guessing_but_not_one_outdated_token(site):
    def status(token):
        return site.anyone.get(
            "/api/v1/audit", headers={"Authorization": f"Bearer {token}"}
        ).status_code

    assert {status("outdated") for _ in range(40)} == {401}
    assert [status(f"guess-{n}") for n in range(30)] == [401] * 29 + [429]


def test_a_reset_replaces_the_token_and_ends_sessions(open_site, database_url):
    site = open_site(database_url, operator_token=None)
    old = generate_token_if_absent(site.context)
    sign_in(site.anyone, old)
    assert is_signed_in(site.anyone)
    new = run_command("token", "reset", database_url=database_url).stdout.strip()
    assert not is_signed_in(site.anyone)
    assert [sign_in(site.anyone, token).status_code for token in (old, new)] == [401, 200]


def test_without_any_token_nothing_gets_in(open_site, tmp_path):
    site = open_site(f"sqlite:///{tmp_path}/db", operator_token=None)
    assert sign_in(site.anyone, "").status_code == 401


def test_every_change_is_in_the_audit_log_and_a_refused_one_is_not(site):
    corridor = site.anyone.get(TOMEI).json()
    site.respond()
    site.operator.put(TOMEI, json=corridor | {"name": {"en": "Renamed"}})
    site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json={"demand_vph": [1]})
    site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json={"demand_vph": [1] * 24})
    site.console().post("/operator/corridors/tomei-inbound/parameters", data={"gamma": "2"})
    number = site.operator.post(f"{TOMEI}/exclusions", json={"source": "api"}).json()["id"]
    site.operator.delete(f"{TOMEI}/exclusions/{number}")
    site.operator.delete(f"{TOMEI}/baselines/{SATURDAY}")
    site.operator.delete(f"/api/v1/partner-keys/{partner(site)[0]}")
    log = site.operator.get("/api/v1/audit", params={"limit": 9}).json()[::-1]
    assert [(entry["actor"], entry["action"]) for entry in log] == [
        ("api", "corridor.changed"),
        ("api", "baseline.published"),
        ("console", "session.started"),
        ("console", "parameters.set"),
        ("api", "responses.excluded"),
        ("api", "exclusion.undone"),
        ("api", "baseline.withdrawn"),
        ("api", "key.created"),
        ("api", "key.revoked"),
    ]
    assert log[0]["summary"] == "Changed the corridor: name."
