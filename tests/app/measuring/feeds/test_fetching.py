import base64
import datetime as dt
import gzip
import json
import socket
import time

import pytest
from sqlalchemy import func, select

from app.base.db.schema import all_tables
from app.measuring.feeds import download
from app.measuring.feeds.sources import Source
from tests.support.feeds import (
    BODY,
    SET,
    failure_of,
    feed_server,
    fetch_from,
    run_after,
    state,
    stored,
    with_set,
)
from tests.support.site import fields_at_fault, inputs_of

MODIFIED = "Tue, 03 Aug 2027 23:59:00 GMT"


@pytest.fixture
def server():
    with feed_server() as server:
        yield server


def pause_s(site):
    next_at = dt.datetime.fromisoformat(state(site)["fetching"]["next_at"])
    return (next_at - site.clock()).total_seconds()


def test_it_is_fetched_on_schedule_and_only_when_changed(site, server):
    headers = {"ETag": '"1"', "Last-Modified": MODIFIED, "Content-Encoding": "gzip"}
    server.answer = 200, headers, gzip.compress(gzip.compress(BODY))
    assert fetch_from(with_set(site), server.url, every_s=120)["status"] == "live"
    assert stored(site).speed_kmh.tolist() == [[80]]
    server.answer = 304, {}, b""
    run_after(site, 100)
    assert len(server.requests) == 1
    assert run_after(site, 50)["status"] == "live"
    asked = server.requests[1][1]
    assert (asked["If-None-Match"], asked["If-Modified-Since"]) == ('"1"', MODIFIED)

    site.operator.post(f"{SET}/keys", json={"name": "Centre"})
    site.operator.put(f"{SET}/stations", files={"file": b"station,km\nA,1\n"})
    assert site.operator.delete(SET).status_code == 204
    with site.context.database.read() as session:
        for name, table in all_tables().tables.items():
            owner = table.c.get("subject" if name == "jobs" else "set_id")
            if owner is not None and name != "changes":
                assert session.scalar(select(func.count()).where(owner == "road")) == 0, name


def test_failures_and_refused_files_back_off(sqlite_site, server):
    site, server.answer = with_set(sqlite_site), (500, {}, b"")
    assert "status 500" in fetch_from(site, server.url, every_s=200)["reason"]
    for expected_s in (400, 800, 900):
        assert expected_s <= pause_s(site) < expected_s + 100
        run_after(site, pause_s(site))
    server.answer = 429, {"Retry-After": "3000"}, b""
    assert run_after(site, pause_s(site))["fetching"]["failures"] == 5
    assert pause_s(site) >= 3000
    server.answer = 200, {"ETag": '"bad"'}, b"<a/>"
    assert "no DATEX II" in run_after(site, pause_s(site))["reason"]
    assert 900 <= pause_s(site) < 1000
    server.answer = 200, {}, BODY
    assert run_after(site, pause_s(site))["reason"] is None
    assert pause_s(site) < 300
    assert "If-None-Match" not in server.requests[-1][1]
    site.operator.delete(f"{SET}/fetching")
    server.requests.clear()
    assert (run_after(site, 5000)["fetching"], server.requests) == (None, [])


def test_secrets_are_sent_and_never_shown(sqlite_site, server, caplog):
    site, console, page = (
        with_set(sqlite_site),
        sqlite_site.console(),
        "/operator/detectors/road/feed",
    )
    caplog.set_level("DEBUG")
    url = server.url.replace("//", "//me:secret1@") + "/secret2-0123456789/data?key=secret3"
    form = {"url": url, "header_name": "X-Key", "header_value": "secret4"}
    shown = [console.post(f"{page}/fetching", data=form | {"every_s": "1"}).text]
    shown.append(site.operator.put(f"{SET}/fetching", json=form | {"every_s": 1}).text)
    saved = console.post(f"{page}/fetching", data=form)
    # Saving the form as it stands keeps what it does not show.
    console.post(f"{page}/fetching", data=inputs_of(saved) | {"every_s": "90"}).raise_for_status()
    fetching = run_after(site, 0)["fetching"]
    assert (fetching["address"], fetching["every_s"]) == (f"{server.url}/…/data?…", 90)
    path, headers = server.requests[0]
    assert (path[-11:], headers["X-Key"]) == ("key=secret3", "secret4")
    assert base64.b64decode(headers["Authorization"].split()[1]) == b"me:secret1"
    shown += [console.get(each).text for each in (page, "/operator/audit", "/operator/jobs")]
    shown += [json.dumps(state(site)), caplog.text]
    assert [text for text in shown if any(f"secret{n}" in text for n in range(5))] == []


def test_only_a_web_address_is_accepted(sqlite_site, tmp_path):
    for url in ((tmp_path / "feed.csv").as_uri(), "feed.csv", "http://", "http://[", "http://a\0"):
        reply = with_set(sqlite_site).operator.put(f"{SET}/fetching", json={"url": url})
        assert fields_at_fault(reply) == ["url"]


def test_redirects_are_followed_on_the_same_server_only(server):
    server.answer, server.answers["/moved"] = (302, {"Location": "/moved"}, b""), (200, {}, BODY)
    assert download.download(Source(url=server.url), {}).pages[0].data == BODY
    server.answers.clear()
    assert "too often" in failure_of(server.url)
    with feed_server() as other:
        server.answer = 302, {"Location": other.url}, b""
        assert "another server" in failure_of(server.url)
        assert other.requests == []


@pytest.mark.parametrize("start", [b"HTTP/1.0 200 OK\r\nX: ", b"HTTP/1.0 200 OK\r\n\r\n"])
def test_a_server_that_drips_is_given_up_on(server, start):
    def drip(out):
        out.write(start)
        for _ in range(600):
            out.write(b"x")
            time.sleep(0.1)

    server.answer = drip
    assert "more than 1 s" in failure_of(server.url, timeout_s=1)


def test_a_reply_that_is_too_large_cut_short_or_absent_fails(server, monkeypatch):
    monkeypatch.setattr(download, "MOST_BYTES", 1_000_000)
    server.answer = 200, {}, b"0" * 1_000_001
    assert "larger than 1 MB" in failure_of(server.url)
    server.answer = 200, {"Content-Length": 5000}, BODY
    assert "broke off" in failure_of(server.url)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "not be reached" in failure_of(f"http://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_reply_that_unpacks_to_too_much_is_refused(sqlite_site, server):
    server.answer = 200, {"Content-Encoding": "gzip"}, gzip.compress(b"0" * 10**6) * 401
    assert "large" in fetch_from(with_set(sqlite_site), server.url)["reason"]


@pytest.mark.parametrize(
    ("asked", "expected_s"),
    [
        ("Wed, 01 Jan 2020 00:40:00 GMT", 2400),
        ("Wed Jan  1 00:40:00 2020", 2400),
        ("Thu, 02 Jan 2020 00:00:00 GMT", 3600),
        ("Tue, 31 Dec 2019 00:00:00 GMT", 120),
        ("9" * 5000, 3600),
        ("soon", 120),
    ],
    ids=lambda value: str(value)[:20],
)
def test_retry_after_may_be_a_date_by_the_servers_clock(sqlite_site, server, asked, expected_s):
    head = f"HTTP/1.0 503 Busy\r\nDate: Wed, 01 Jan 2020 00:00:00 GMT\r\nRetry-After: {asked}"
    server.answer = lambda out: out.write(f"{head}\r\n\r\n".encode())
    fetch_from(with_set(sqlite_site), server.url)
    assert expected_s <= pause_s(sqlite_site) < expected_s + 100


def test_no_content_is_no_failure_but_the_feed_goes_quiet(sqlite_site, server):
    server.answer = 204, {}, b""
    found = fetch_from(with_set(sqlite_site), server.url)
    assert (found["status"], found["fetching"]["failures"]) == ("waiting", 0)
    assert run_after(sqlite_site, 1000)["status"] == "quiet"


@pytest.mark.parametrize(
    "page",
    [b"\n<!DOCTYPE html><html><p>Sign in<br>", b'<?xml version="1.0"?><!-- a --><HTML lang="en">'],
)
def test_a_web_page_is_called_one(sqlite_site, server, page):
    server.answer = 200, {"Content-Type": "text/html"}, page
    assert "a web page" in fetch_from(with_set(sqlite_site), server.url)["reason"]
    assert pause_s(sqlite_site) >= 120
    assert sqlite_site.console().get("/operator/detectors/road/feed").text.count("a web page") == 1
    # Some servers call anything HTML.
    server.answer = 200, {"Content-Type": "text/html"}, BODY
    assert run_after(sqlite_site, 200)["status"] == "live"


def webtris_page(site_name, next_link=None):
    rows = [
        {"Site Name": site_name, "Report Date": "2027-08-04T00:00:00", "Time Period Ending": time}
        | {"Total Volume": "300", "Avg mph": "50"}
        for time in ("08:44:00", "08:59:00")
    ]
    links = [{"href": next_link, "rel": "nextPage"}] if next_link else [{"rel": "prevPage"}]
    body = json.dumps({"Header": {"row_count": 6, "links": links}, "Rows": rows}).encode()
    return 200, {"ETag": '"1"', "Content-Encoding": "gzip"}, gzip.compress(body)


def test_every_page_of_a_webtris_report_is_read_from_the_same_server(sqlite_site, server):
    site = with_set(sqlite_site, 15)
    with feed_server() as other:
        server.answers = {
            "/daily?key=k&page=1": webtris_page("M1/2010A", f"{server.url}/Daily?page=2"),
            "/Daily?key=k&page=2": webtris_page("M1/2025A", f"{other.url}/Daily?page=3"),
            "/Daily?key=k&page=3": webtris_page("M1/2040A"),
        }
        found = fetch_from(site, f"{server.url}/daily?key=k&page=1")
        assert (stored(site).km.tolist(), other.requests) == ([201, 202.5, 204], [])
    assert "missing" not in str(found["last_batch"]["notes"])
    server.answers["/Daily?key=k&page=3"] = 204, {}, b""
    assert "missing, with 2 rows" in str(run_after(site, 100)["last_batch"]["notes"])
    assert "If-None-Match" not in server.requests[3][1]
    server.answers["/Daily?key=k&page=3"] = 500, {}, b""
    assert "status 500" in run_after(site, 100)["reason"]


def test_pages_that_never_end_are_given_up_on(server):
    server.answer = webtris_page("M1/2010A", "?page=2")
    assert "do not come to an end" in failure_of(server.url)
    assert len(server.requests) == 2
