from app.base.jobs import requests
from app.base.jobs.runner import Runner
from tests.support.databases import contents
from tests.support.site import TOKEN

HINDCAST = "/operator/detectors/none/hindcast"


def test_a_long_request_shows_its_progress_and_then_its_page(site, database_url, monkeypatch):
    monkeypatch.setattr(requests, "_PAGE_PATIENCE_S", 0)
    site.app.state.jobs.close()
    console = site.console()
    waiting = console.get(HINDCAST, headers={"Accept-Language": "ja", "Authorization": TOKEN})
    assert waiting.url.path.startswith("/operator/jobs/")
    assert "Waiting for other work" in console.get(waiting.url).text
    assert "Hindcast" in console.get("/operator/jobs").text
    assert [job["state"] for job in site.operator.get("/api/v1/jobs").json()] == ["waiting"]
    stored = str(contents(database_url)["jobs"])
    assert not any(secret in stored for secret in (TOKEN, *console.cookies.values()))
    assert site.anyone.get(waiting.url).url.path == "/operator/sign-in"

    Runner(site.context, site.app.state.jobs.kinds.values()).run_due()
    assert '<html lang="ja">' in console.get(waiting.url).text


def test_a_request_that_was_waited_for_leaves_no_job(site):
    assert "There is no detector set" in site.console().get(HINDCAST).text
    assert site.operator.get("/api/v1/jobs").json() == []
    assert site.console().get("/operator/jobs/none").status_code == 404
    assert site.console().get("/operator/jobs/%00").status_code == 404
