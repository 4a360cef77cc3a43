import base64
import datetime as dt
import gzip
import json
import socket
import time

import pytest
from sqlalchemy import func, select

from app.base.db.schema import all_tables
from app.base.problems import Problem
from app.measuring.feeds import download
from app.measuring.feeds.sources import Source
from tests.support.feeds import SET, feed_server, reading, state, stored, with_set
from tests.support.site import fields_at_fault, inputs_of

BODY = json.dumps({"readings": [reading()]}).encode()
MODIFIED = "Tue, 03 Aug 2027 23:59:00 GMT"


@pytest.fixture
def server():
    with feed_server() as server:
        yield server


def fetch_from(site, url, **more):
    site.operator.put(f"{SET}/fetching", json={"url": url, **more}).raise_for_status()
    return run_after(site, 0)


def run_after(site, seconds):
    site.clock.advance(seconds=seconds)
    site.app.state.jobs.run_due()
    return state(site)


def pause_s(site):
    next_at = dt.datetime.fromisoformat(state(site)["fetching"]["next_at"])
    return (next_at - site.clock()).total_seconds()


def failure_of(url, **more):
    with pytest.raises(Problem) as raised:
        download.download(Source(url=url, **more), {})
    return str(raised.value)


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
            if "set_id" in table.c or name == "jobs":
                assert session.scalar(select(func.count()).select_from(table)) == 0, name


def test_failures_back_off_and_a_refused_file_does_not(sqlite_site, server):
    site, server.answer = with_set(sqlite_site), (500, {}, b"")
    assert "status 500" in fetch_from(site, server.url, every_s=200)["reason"]
    for expected_s in (400, 800, 900):
        assert expected_s <= pause_s(site) < expected_s + 100
        run_after(site, pause_s(site))
    server.answer = 429, {"Retry-After": "3000"}, b""
    assert run_after(site, pause_s(site))["fetching"]["failures"] == 5
    assert pause_s(site) >= 3000
    server.answer = 200, {"ETag": '"bad"'}, b"<html/>"
    assert "no DATEX II" in run_after(site, pause_s(site))["reason"]
    assert pause_s(site) < 300
    server.answer = 200, {}, BODY
    assert run_after(site, pause_s(site))["reason"] is None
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
    assert download.download(Source(url=server.url), {}).upload.data == BODY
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
    server.answer = 200, {"Content-Encoding": "gzip"}, gzip.compress(b"0" * 10**6) * 201
    assert "larger than 200 MB" in fetch_from(with_set(sqlite_site), server.url)["reason"]
