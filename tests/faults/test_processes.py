"""Real servers that are crowded, killed, stopped and started together."""

import json
import os
import re
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count

import httpx2
import pytest

from tests.support.databases import contents, counts_equal_a_recount
from tests.support.example import serving_example
from tests.support.forks import ForkedCommand
from tests.support.servers import as_typed, serving
from tests.support.site import AUTHORISED, TOKEN, TOMEI


@pytest.fixture
def settings(database_url):
    return {"database_url": database_url, "operator_token": TOKEN}


def last_date(http):
    return http.get(f"{TOMEI}/forecasts").json()[-1]["date"]


def answer(date, number):
    times = {"planned": f"{date}T{10 + number % 9}:00", "chosen": f"{date}T{10 + number % 13}:00"}
    return {"respondent": f"r{number}", "entry": "gotemba", "exit": "tokyo"} | times


@pytest.mark.parametrize(
    ("database_url", "start"),
    [("sqlite", as_typed), ("postgresql", ForkedCommand)],
    indirect=["database_url"],
)
def test_each_acknowledged_response_counts_once_and_every_worker_knows(tmp_path, settings, start):
    with (
        serving_example(tmp_path, "--workers", "3", start=start, **settings) as server,
        server.client(headers=AUTHORISED) as http,
        ThreadPoolExecutor(12) as pool,
    ):
        date = last_date(http)

        def respond_then_read(number):
            acknowledged = http.post(f"{TOMEI}/responses", json=answer(date, number // 2)).json()
            return (
                http.get(f"{TOMEI}/forecasts/{date}").json()["respondents"]
                - acknowledged["respondents"]
            )

        assert min(pool.map(respond_then_read, range(300))) >= 0
        assert http.get(f"{TOMEI}/forecasts/{date}").json()["respondents"] == 150
        posts = r'_count{method="POST",route="/api/v1/corridors/{id}/responses",status="200"} 300'
        assert posts in http.get("/metrics").text
    assert counts_equal_a_recount(settings["database_url"])


def test_nothing_acknowledged_is_lost_when_killed_in_mid_write(tmp_path, settings):
    acknowledged, numbers = [], count()
    for _ in range(2):
        with (
            serving_example(tmp_path, "--workers", "2", **settings) as server,
            server.client(headers=AUTHORISED) as http,
        ):
            write_until_killed(server, http, numbers, acknowledged)
    with (
        serving(tmp_path, start=ForkedCommand, **settings) as server,
        server.client(headers=AUTHORISED) as http,
    ):
        stored = http.get(f"{TOMEI}/responses", params={"limit": 1000}).json()["responses"]
        assert http.get(f"{TOMEI}/forecasts/{last_date(http)}").json()["respondents"] == len(stored)
    assert len(acknowledged) >= 80
    assert set(acknowledged) <= {response["respondent"] for response in stored}
    assert counts_equal_a_recount(settings["database_url"])


def write_until_killed(server, http, numbers, acknowledged):
    date, goal, enough = last_date(http), len(acknowledged) + 40, threading.Event()

    def keep_writing():
        for _ in range(200):
            body = answer(date, next(numbers))
            try:
                if http.post(f"{TOMEI}/responses", json=body).is_success:
                    acknowledged.append(body["respondent"])
            except httpx2.TransportError:
                return
            if len(acknowledged) >= goal:
                enough.set()

    with ThreadPoolExecutor(6) as pool:
        for _ in range(6):
            pool.submit(keep_writing)
        enough.wait(120)
        os.killpg(server.process.pid, signal.SIGKILL)


def test_servers_that_start_together_migrate_once(tmp_path, database_url):
    with ExitStack() as running, ThreadPoolExecutor(3) as pool:
        starts = [
            serving(tmp_path, "--example", start=ForkedCommand, database_url=database_url)
            for _ in range(3)
        ]
        logs = "".join(server.log.read_text() for server in pool.map(running.enter_context, starts))
    assert logs.count("Operator token") == 1
    created = [
        row[4] for row in contents(database_url)["audit_log"] if row[3] == "corridor.created"
    ]
    assert sorted(created) == ["tomei-inbound", "tomei-outbound", "trial-simulated"]


def test_a_stop_lets_a_request_in_flight_finish(tmp_path, settings):
    with serving_example(tmp_path, **settings) as server, server.client() as http:
        body = json.dumps(answer(last_date(http), 1)).encode()
        head = (
            f"POST {TOMEI}/responses HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {TOKEN}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
            "Expect: 100-continue\r\n\r\n"
        )
        with socket.create_connection(("127.0.0.1", httpx2.URL(server.url).port), 60) as connection:
            connection.sendall(head.encode())
            assert b"100 Continue" in connection.recv(1000)
            server.process.terminate()
            while "Waiting for connections" not in server.log.read_text():
                assert server.process.poll() is None
            connection.sendall(body)
            assert connection.recv(1000).startswith(b"HTTP/1.1 200")
    assert len(contents(settings["database_url"])["responses"]) == 1


@pytest.mark.parametrize(
    ("proxies", "believed"), [("", True), ("10.0.0.0/8", False), ("127.0.0.1", True)]
)
def test_forwarded_headers_are_believed_only_from_trusted_proxies(tmp_path, proxies, believed):
    with serving_example(tmp_path, trusted_proxies=proxies, address_ceiling=1) as server:
        for number in range(2):
            forwarded = {"X-Forwarded-For": f"192.0.2.{number}", "X-Forwarded-Proto": "https"}
            with server.client(headers=forwarded) as http:
                cookie, date = http.get("/").headers["set-cookie"], last_date(http)
                form = {"date": date, "slot": "17:00", "entry": "gotemba", "exit": "tokyo"}
                http.post(
                    "/routes/tomei-inbound/plan",
                    data=form,
                    headers={"Cookie": cookie.split(";")[0]},
                )
                respondents = http.get(f"{TOMEI}/forecasts/{date}").json()["respondents"]
    assert ("Secure" in cookie, respondents) == (believed, 2 if believed else 1)


@pytest.mark.parametrize("arguments", [(), ("--workers", "2")])
def test_an_endless_head_is_refused_before_it_ends(tmp_path, arguments):
    beginnings = [b"GET /", b"GET / HTTP/1.1\r\nA: ", b"GET / HTTP/1.1\r\n" + b"A: b\r\n" * 20_000]
    with serving_example(tmp_path, *arguments) as server, server.client() as http:
        for beginning in beginnings:
            with socket.create_connection(("127.0.0.1", http.base_url.port), 30) as connection:
                connection.sendall(beginning + b"a" * 100_000)
                assert connection.recv(1000).startswith(b"HTTP/1.1 431")
        assert http.get("/", headers={"A": "a" * 20_000_000}).json()["status"] == 431
        assert http.get("/", headers={"A": "a" * 60_000}).status_code == 200
        long_body = http.post("/api/v1/scenarios/revise", json={"a": "a" * 500_000})
        assert long_body.status_code == 422


def test_logs_are_json_and_hold_nothing_personal(tmp_path):
    with (
        serving_example(tmp_path, operator_token=TOKEN, log_level="debug") as server,
        server.client() as http,
    ):
        http.get("/?secret=1", headers={"Referer": "https://secret.example"})
        form = {"date": last_date(http), "slot": "17:00", "entry": "gotemba", "exit": "tokyo"}
        plan = http.post("/routes/tomei-inbound/plan", data=form, follow_redirects=True).url.path
        http.get("/secret")
        assert http.get("/readyz").is_success
        metrics = http.get("/metrics").text
    _banner, *lines = server.log.read_text().splitlines()
    requests = [entry for entry in map(json.loads, lines) if entry["message"] == "request"]
    assert "/plans/{key}/compare" in {entry["route"] for entry in requests}
    assert not re.search(f"secret|127.0.0.1|{plan.split('/')[2]}", json.dumps(requests) + metrics)
