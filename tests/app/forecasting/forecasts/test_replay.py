"""A reply that is sent again must be the one that this request would get afresh."""

import asyncio

import httpx2

from app.base.web.languages import Language
from app.drivers.forecasts import pages
from tests.support.site import SATURDAY, TOMEI

PAGE = f"/routes/tomei-inbound/forecasts/{SATURDAY}"
REST = f"{TOMEI}/forecasts/{SATURDAY}"
REQUESTS = [
    (PAGE, {}),
    (PAGE, {"Accept-Language": "ja"}),
    (PAGE, {"Cookie": "other=1; peakshift_language=ja"}),
    (f"{PAGE}?entry=atsugi", {}),
    (REST, {}),
    (REST, {"Accept": "text/csv"}),
    (REST, {"Accept-Encoding": "identity"}),
    (REST, {"Origin": "https://a.example"}),
    (REST, {"If-None-Match": "*"}),
]


def get(site, path, headers):
    reply = site.anyone.get(path, headers=headers)
    return reply.status_code, dict(reply.headers), reply.content


def test_requests_that_differ_never_get_each_others_reply(sqlite_site):
    afresh = []
    for request in REQUESTS:
        sqlite_site.clock.advance(minutes=1)
        afresh.append(get(sqlite_site, *request))
    for _ in range(2):
        assert [get(sqlite_site, *request) for request in REQUESTS] == afresh


def test_a_page_notices_that_its_date_has_passed(sqlite_site):
    assert "has passed" not in sqlite_site.anyone.get(PAGE).text
    sqlite_site.clock.advance(days=4)
    assert "has passed" in sqlite_site.anyone.get(PAGE).text


def test_a_reply_that_sets_a_cookie_is_private(sqlite_site):
    assert sqlite_site.anyone.get(f"{PAGE}?lang=ja").headers["cache-control"].startswith("private")


def test_a_crowd_waits_for_one_reply_to_be_made(sqlite_site, monkeypatch):
    made = []
    monkeypatch.setattr(pages, "language_of", lambda request: made.append(1) or Language("en"))

    async def crowd():
        transport = httpx2.ASGITransport(sqlite_site.app)
        async with httpx2.AsyncClient(transport=transport, base_url="http://t") as client:
            return await asyncio.gather(*(client.get(PAGE) for _ in range(20)))

    assert {reply.status_code for reply in asyncio.run(crowd())} == {200}
    assert made == [1]
