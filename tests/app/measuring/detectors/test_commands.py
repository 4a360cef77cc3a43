import datetime as dt
import io
import json
from functools import partial

import pytest

from tests.support.commands import call_command

ZONE = ("--timezone", "Asia/Tokyo")


@pytest.fixture
def run(tmp_path):
    run = partial(
        call_command, "detectors", cwd=tmp_path, database_url=f"sqlite:///{tmp_path}/test.db"
    )
    (tmp_path / "sample.csv").write_text(run("sample").stdout)
    return run


def test_a_set_is_exported_undone_and_pruned_only_when_confirmed(run, tmp_path, monkeypatch):
    run("import", "road", "sample.csv", *ZONE)
    whole = run("export", "road").stdout
    (tmp_path / "far.csv").write_text("time,km,kmh\n2025-06-02 08:00,99,9\n2025-06-02 08:05,99,9")
    assert "--far-posts" in run("import", "road", "far.csv").stderr
    run("import", "road", "far.csv", "--far-posts")
    monkeypatch.setattr("sys.stdin", io.StringIO("n\nn\n"))
    latest = run("imports", "road").stdout.split()[0]
    assert (
        run("undo", "road", latest).returncode == run("remove", "road", "--km", "1").returncode == 1
    )
    assert "as they were: 2." in run("undo", "road", latest, "--yes").stdout
    assert run("export", "road").stdout == whole
    run("remove", "road", "--first-date", "2025-06-03", "--km", "1", "--km", "3", "--yes")
    assert run("export", "road", "--first-date", "2025-06-15").stdout.count("\n") == 1 + 5 * 288


def test_the_sample_is_checked_calibrated_and_tested(run, sqlite_site):
    assert run("check", "sample.csv").stdout.count("Sound") == 7
    calibrated = run("calibrate", "sample.csv", *ZONE, "--direction", "increasing")
    assert "intervals" in calibrated.stderr
    corridor = json.loads(calibrated.stdout)
    assert sqlite_site.operator.put("/api/v1/corridors/new", json=corridor).status_code == 200
    assert (corridor["bottlenecks"][-1]["km"], corridor["bottlenecks"][-1]["merge"]) == (12, None)
    table = run("hindcast", "sample.csv", *ZONE, "--train-until", "2025-06-08").stdout
    assert "plain median" in table


def test_a_stored_set_makes_a_corridor_with_forecasts_and_actuals(run, sqlite_site):
    assert run("import", "sim", "sample.csv", *ZONE).stdout == "Imported 28,224 rows.\n"
    assert "already" in run("import", "sim", "sample.csv").stdout
    assert "at 12.0 km" in run("corridor", "sim", "road").stdout
    assert "14 dates" in run("actuals", "sim", "road").stdout
    assert "Published." in run("publish", "sim", "road", "2027-08-09", "--day", "2025-06-03").stdout
    forecast = sqlite_site.forecast("2027-08-09", "start", "/api/v1/corridors/road")
    assert forecast["total_delay_vh"] > 0


def test_errors_go_to_standard_error(run):
    for arguments, reason in {
        ("calibrate", "sample.csv", "--timezone", "Mars"): "no time zone",
        ("calibrate", "sample.csv", *ZONE, "--bottleneck-km", "nan"): "finite",
        ("hindcast", "sample.csv", *ZONE, "--train-until", "2025-06-15"): "days on both sides",
        ("check", "absent.csv"): "cannot be opened",
    }.items():
        result = run(*arguments)
        assert (result.returncode, result.stdout, reason in result.stderr) == (1, "", True)


def test_the_consoles_sample_is_of_the_last_two_weeks(run, sqlite_site):
    yesterday = sqlite_site.clock.now.date() - dt.timedelta(1)
    offered = sqlite_site.console().get("/operator/detector-sample")
    assert offered.content.decode("utf-8-sig") == run("sample", "--before", yesterday).stdout
