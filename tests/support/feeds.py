"""A set to push readings to, and a server on loopback to fetch them from."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from app.base.problems import Problem
from app.measuring.detectors.recent import recent_readings
from app.measuring.feeds.download import download
from app.measuring.feeds.sources import Source

SET = "/api/v1/detectors/road"


def with_set(site, interval_min=5, timezone="Asia/Tokyo"):
    body = {"timezone": timezone, "interval_min": interval_min}
    site.operator.put(SET, json=body).raise_for_status()
    return site


def reading(time="08:55", **changes):
    """The tests' clock starts at 09:00 in Tokyo."""
    given = {"time": f"2027-08-04T{time}", "km": 1, "speed_kmh": 80, "flow_vph": 1200} | changes
    return {name: value for name, value in given.items() if value is not ...}


BODY = json.dumps({"readings": [reading()]}).encode()


def push(site, *readings, client=None, **options):
    body = {"readings": readings or [reading()]}
    return (client or site.operator).post(f"{SET}/readings", json=body, **options)


def stored(site):
    with site.context.database.read() as session:
        return recent_readings(session, "road", 0)


def state(site):
    return site.operator.get(f"{SET}/feed").json()


def fetch_from(site, url, **more):
    site.operator.put(f"{SET}/fetching", json={"url": url, **more}).raise_for_status()
    return run_after(site, 0)


def run_after(site, seconds):
    site.clock.advance(seconds=seconds)
    site.app.state.jobs.run_due()
    return state(site)


def failure_of(url, **more):
    with pytest.raises(Problem) as raised:
        download(Source(url=url, **more), {})
    return str(raised.value)


def concerns_about_feeds(site):
    kinds = [each["kind"] for each in site.operator.get("/api/v1/concerns").json()]
    return [kind for kind in kinds if kind.endswith("_feed")]


@contextmanager
def feed_server(tls=None):
    """`answer` is a status, headers and a body, or a function that writes the reply itself.

    It will also stand in for a proxy. With the context `tls`, it speaks HTTPS.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append((self.path, self.headers))
            answer = server.answers.get(self.path, server.answer)
            with suppress(ConnectionError):
                if callable(answer):
                    return answer(self.wfile)
                status, headers, body = answer
                self.send_response(status)
                for name, value in ({"Content-Length": len(body)} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)
            return None

        do_CONNECT = do_GET  # noqa: N815

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.answers, server.answer = [], {}, (404, {}, b"")
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
