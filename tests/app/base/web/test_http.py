import json
import re

import pytest
from fastapi.testclient import TestClient

from app.base.jobs import requests
from tests.support.site import SATURDAY, TOMEI, fields_at_fault

JSON = {"Content-Type": "application/json"}
BASELINE = f"{TOMEI}/baselines/{SATURDAY}"


@pytest.mark.parametrize("token", [None, "Bearer wrong", "Bearer ", "Basic YTpi"])
@pytest.mark.parametrize(
    ("method", "path"), [("PUT", TOMEI), ("PUT", BASELINE), ("POST", f"{TOMEI}/responses")]
)
def test_writing_needs_the_token(sqlite_site, method, path, token):
    headers = JSON | ({"Authorization": token} if token else {})
    reply = sqlite_site.anyone.request(method, path, content="{", headers=headers)
    assert (reply.status_code, reply.headers["www-authenticate"]) == (401, "Bearer")


@pytest.mark.parametrize(
    ("body", "status", "field", "cause"),
    [
        (json.dumps({"demand_vph": [float("nan")] + [0] * 23}), 422, "demand_vph.0", "NaN"),
        ('{"demand_vph": [1e999]}', 422, "demand_vph.0", "finite"),
        ('{"\\ud800": 1}', 422, "body", "unicode"),
        ("{", 422, "body", "not valid JSON"),
        ("", 422, "body", "required"),
        ("[" * 100_000, 400, "body", "could not be read"),
        (" " * 1_000_001, 413, "body", "1 MB"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_broken_body_names_its_cause(sqlite_site, body, status, field, cause):
    reply = sqlite_site.operator.put(BASELINE, content=body, headers=JSON)
    assert (reply.status_code, fields_at_fault(reply)) == (status, [field])
    assert cause in reply.json()["detail"]


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("capacity-drops", {"start": f"{SATURDAY}T08:00"}, "start: Write the time as HH:MM"),
        ("capacity-drops", {"date": "today"}, "date: Write a valid date, such as"),
        ("responses", {"planned": "17:00"}, "planned: Write a date and a time, such as"),
    ],
)
def test_a_time_in_the_wrong_form_gets_an_example(sqlite_site, path, body, cause):
    assert cause in sqlite_site.operator.post(f"{TOMEI}/{path}", json=body).text


def test_an_error_can_be_read_in_a_terminal(sqlite_site):
    assert "“東名”" in sqlite_site.anyone.get("/api/v1/corridors/東名").text


def test_a_body_of_unannounced_size_is_limited_too(sqlite_site):
    chunks = (b" " * 100_000 for _ in range(11))
    assert sqlite_site.operator.put(BASELINE, content=chunks, headers=JSON).status_code == 413


def test_json_sent_as_a_form_is_explained(sqlite_site):
    reply = sqlite_site.operator.put(BASELINE, data={"a": "1"})
    assert "Content-Type: application/json" in reply.json()["detail"]


def test_other_sites_may_read_the_api_but_not_the_pages(sqlite_site):
    origin = {"Origin": "https://elsewhere.example"}
    assert (
        sqlite_site.anyone.get(TOMEI, headers=origin).headers["access-control-allow-origin"] == "*"
    )
    assert "access-control-allow-origin" not in sqlite_site.anyone.get("/", headers=origin).headers
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "content-type",
    }
    assert sqlite_site.anyone.options(
        "/api/v1/scenarios/revise", headers=origin | asking
    ).is_success


def test_a_cache_cannot_serve_a_reply_without_its_cross_origin_header(sqlite_site):
    assert "Origin" in sqlite_site.anyone.get(f"{TOMEI}/forecasts/{SATURDAY}").headers["vary"]


@pytest.mark.parametrize("path", ["/", "/healthz", TOMEI])
def test_head_is_answered(sqlite_site, path):
    assert sqlite_site.anyone.head(path).status_code == 200


def test_an_unknown_address_is_a_page_for_people_and_a_problem_for_programs(sqlite_site):
    assert "<h1>Not found</h1>" in sqlite_site.anyone.get("/nothing").text
    assert sqlite_site.anyone.get("/api/v1/nothing").json()["status"] == 404


def test_the_docs_page_loads_nothing_from_elsewhere(sqlite_site):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', sqlite_site.anyone.get("/docs").text)
    assert len(addresses) >= 4
    assert all(a.startswith("/") and sqlite_site.anyone.get(a).is_success for a in addresses)


def test_the_openapi_examples_work(sqlite_site):
    schemas = sqlite_site.anyone.get("/openapi.json").json()["components"]["schemas"]
    for name, method, path in [
        ("CorridorSpec", "PUT", TOMEI),
        ("BaselineSpec", "PUT", BASELINE),
        ("Submission", "POST", f"{TOMEI}/responses"),
        ("RevisionScenario", "POST", "/api/v1/scenarios/revise"),
    ]:
        for example in schemas[name]["examples"]:
            assert sqlite_site.operator.request(method, path, json=example).status_code == 200


def test_a_refusal_for_being_busy_says_when_to_retry(sqlite_site, monkeypatch):
    monkeypatch.setattr(requests, "_MOST_UNANSWERED", 0)
    reply = sqlite_site.operator.get("/api/v1/detectors/a/calibration")
    assert (reply.status_code, reply.headers["retry-after"]) == (503, "10")


@pytest.mark.parametrize(
    "path",
    [
        f"{TOMEI}/forecasts/{SATURDAY}",
        f"/routes/tomei-inbound/forecasts/{SATURDAY}",
        "/static/site.css",
    ],
)
def test_a_304_varies_as_its_200_does(sqlite_site, path):
    whole = sqlite_site.anyone.get(path)
    again = sqlite_site.anyone.get(path, headers={"If-None-Match": whole.headers["etag"]})
    varies = [sorted(reply.headers["vary"].split(", ")) for reply in (whole, again)]
    assert (again.status_code, varies[1]) == (304, varies[0])
    assert varies[0].count("Accept-Encoding") == 1


@pytest.mark.parametrize(("sender", "believed"), [("10.1.2.3", True), ("192.0.2.1", False)])
def test_the_application_itself_knows_its_proxies(open_site, tmp_path, sender, believed):
    site = open_site(f"sqlite:///{tmp_path}/test.db", trusted_proxies="10.0.0.0/8")
    page = TestClient(site.app, client=(sender, 1)).get("/", headers={"X-Forwarded-Proto": "https"})
    assert ("Secure" in page.headers["set-cookie"]) == believed


def test_a_static_files_304_is_kept_as_long_as_its_200(sqlite_site):
    whole = sqlite_site.anyone.get(path := "/static/site.css?v=1")
    again = sqlite_site.anyone.get(path, headers={"If-None-Match": whole.headers["etag"]})
    assert again.status_code == 304
    assert again.headers["cache-control"] == whole.headers["cache-control"]


@pytest.mark.parametrize(
    ("path", "allowed"),
    [
        (f"{TOMEI}/responses", "GET, HEAD, POST"),
        ("/api/v1/scenarios/revise", "POST"),
        ("/routes/tomei-inbound/plan", "GET, HEAD, POST"),
        ("/static/site.css", "GET, HEAD"),
    ],
)
def test_a_405_names_every_method_of_the_address(sqlite_site, path, allowed):
    reply = sqlite_site.anyone.patch(path)
    assert (reply.status_code, reply.headers["allow"]) == (405, allowed)


def test_metrics_refuse_a_wrong_token(sqlite_site):
    reply = sqlite_site.anyone.get("/metrics", headers={"Authorization": "Bearer wrong"})
    assert reply.status_code == 401
