"""The real command, with real workers."""

import re
import socket
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.commands import call_command
from tests.support.corridors import tomei
from tests.support.example import serving_example
from tests.support.servers import free_port, run_command, serving
from tests.support.site import AUTHORISED, TOKEN, TOMEI


def test_the_token_is_shown_once_and_works_after_a_restart(tmp_path):
    with serving(tmp_path, "--example") as server:
        assert f"Peakshift is at {server.url}" in server.log.read_text()
        (token,) = re.findall(r"Operator token .*: (\S+)", server.log.read_text())
    assert not any(token.encode() in path.read_bytes() for path in tmp_path.glob("peakshift.db*"))
    with serving(tmp_path) as server, server.client() as http:
        assert "Operator token" not in server.log.read_text()
        assert http.put(
            TOMEI, json=tomei(), headers={"Authorization": f"Bearer {token}"}
        ).is_success
        assert http.head("/").content == b""


def test_the_rules_hold_across_workers(tmp_path, database_url):
    settings = {"database_url": database_url, "operator_token": TOKEN}
    with (
        serving_example(tmp_path, "--workers", "2", **settings) as server,
        server.client() as http,
        ThreadPoolExecutor(8) as pool,
    ):
        dates = [each["date"] for each in http.get(f"{TOMEI}/forecasts").json()][-8:]
        date = dates[-1]
        trip = {"entry": "gotemba", "exit": "tokyo"}
        http.get("/")

        def plan(day, hour=23):
            form = trip | {"date": day, "slot": f"{hour}:00"}
            return http.post("/routes/tomei-inbound/plan", data=form).status_code

        def respond(number):
            body = trip | {
                "respondent": f"r{number % 30}",
                "planned": f"{date}T{10 + number % 7}:00",
            }
            return http.post(f"{TOMEI}/responses", json=body, headers=AUTHORISED).status_code

        assert set(pool.map(plan, [date] * 12, range(10, 22))) == {303}
        assert Counter(pool.map(plan, dates[:-1])) == {303: 3, 429: 4}
        assert set(pool.map(respond, range(90))) == {200}
        seen = {http.get(f"{TOMEI}/forecasts/{date}").json()["respondents"] for _ in range(10)}
        assert seen == {31}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"database_url": "mysql://user@host/db"}, "PEAKSHIFT_DATABASE_URL: Use sqlite"),
        ({"database_url": "sqlite:///no/such/folder.db"}, "unable to open database file"),
        ({"address_ceiling": "many"}, "PEAKSHIFT_ADDRESS_CEILING: Enter a whole number."),
    ],
)
def test_a_bad_setting_is_explained(tmp_path, settings, cause):
    result = call_command("serve", "--port", free_port(), cwd=tmp_path, **settings)
    assert result.returncode == 1
    assert cause in result.stderr
    assert "Traceback" not in result.stderr


def test_a_busy_port_is_explained(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run_command("serve", "--port", taken.getsockname()[1], cwd=tmp_path)
    assert (result.returncode, result.stdout) == (1, "")
    assert "Try another --port" in result.stderr
