import re

from tests.support.databases import contents
from tests.support.site import SATURDAY, TOMEI, fields_at_fault


def test_every_route_knows_just_the_documented_parameters_and_stores_nothing(sqlite_site):
    before = contents(url := sqlite_site.context.settings.database_url)
    paths = sqlite_site.anyone.get("/openapi.json").json()["paths"]
    routes = [(p, m, paths[p][m]) for p in paths if p.startswith("/api/") for m in paths[p]]
    assert len(routes) > 80
    for path, method, operation in routes:
        reply = sqlite_site.operator.request(method, re.sub(r"{\w+}", "1", path) + "?nonsense")
        assert (reply.status_code, fields_at_fault(reply)) == (422, ["nonsense"]), path
        known = {p["name"] for p in operation.get("parameters", []) if p["in"] == "query"}
        assert reply.json()["detail"].endswith(f"takes: {', '.join(sorted(known | {'lang'}))}.")
    assert contents(url) == before


def test_a_misspelt_parameter_is_told_the_nearest(sqlite_site):
    reply = sqlite_site.operator.post(f"{TOMEI}/baselines?preveiw=true", files={"file": b"a"})
    assert "no query parameter “preveiw”. The nearest is “preview”." in reply.json()["detail"]


def test_a_kept_reply_is_not_sent_for_a_misspelt_query(sqlite_site):
    path = f"{TOMEI}/forecasts/{SATURDAY}"
    queries = ["entry=gotemba", "entry=gotemba&exti=tokyo"] * 2
    assert [sqlite_site.anyone.get(f"{path}?{q}").status_code for q in queries] == [200, 422] * 2


def test_lang_holds_on_a_route_whose_options_are_one_model(sqlite_site):
    sqlite_site.respond()
    english = {"Accept-Language": "en", "Cookie": "peakshift_language=en"}
    reply = sqlite_site.operator.get(f"{TOMEI}/responses?lang=ja&limit=1", headers=english)
    assert reply.json()["responses"][0]["entry_name"] == "御殿場"


def test_pages_ignore_what_links_add(sqlite_site):
    assert sqlite_site.anyone.get("/routes/tomei-inbound/plan?utm_source=a").status_code == 200
