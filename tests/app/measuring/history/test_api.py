import datetime as dt

import pytest

from app.forecasting.forecasts.wording import duration_span
from app.measuring.detectors.sample import sample_file
from tests.support.commands import call_command
from tests.support.corridors import fig_3_measured
from tests.support.databases import on_one_database
from tests.support.site import SATURDAY, TOMEI, column, fields_at_fault

SET, ROAD = "/api/v1/detectors/sim", "/api/v1/corridors/road"
MONDAY = "2025-06-16"


def calibrated(site):
    files = {"file": ("sample.csv", sample_file())}
    site.operator.post(f"{SET}/imports", files=files, params={"timezone": "Asia/Tokyo"})
    assert site.operator.put(f"{SET}/corridors/road").status_code == 200
    return site


@on_one_database
def test_a_baseline_from_history_brings_its_range_to_drivers(site):
    path = f"{SET}/corridors/road/baselines/{MONDAY}"
    previewed = calibrated(site).operator.put(path, params={"preview": True}).json()
    assert site.anyone.get(f"{ROAD}/forecasts/{MONDAY}").status_code == 404
    assert len(site.operator.put(path).json()["baseline"]["history"]["days"]) == 10
    forecast = site.forecast(MONDAY, "start", ROAD)
    assert forecast == previewed["forecast"]
    peak = max(forecast["slots"], key=lambda slot: slot["trip_min"])
    assert (
        1.3 * forecast["trip_free_flow_min"]
        < peak["trip_low_min"]
        < peak["trip_min"]
        < peak["trip_high_min"]
    )
    table = site.anyone.get(f"{ROAD}/forecasts/{MONDAY}?format=csv").text
    assert f",{peak['trip_low_min']},{peak['trip_high_min']}" in table
    page = site.anyone.get(f"/routes/road/forecasts/{MONDAY}").text
    assert f"usually {duration_span(peak['trip_low_min'], peak['trip_high_min'])}" in page

    site.operator.put(f"{ROAD}/baselines/{MONDAY}", json={"demand_vph": [1000] * 24})
    assert not any(column(site.forecast(MONDAY, "start", ROAD), "trip_high_min"))


def test_without_history_there_is_no_range(sqlite_site):
    assert not any(column(sqlite_site.forecast(), "trip_high_min"))
    assert (
        "usually" not in sqlite_site.anyone.get(f"/routes/tomei-inbound/forecasts/{SATURDAY}").text
    )


def test_a_range_moves_with_the_revised_time_and_must_fit_the_date(sqlite_site):
    path = f"{TOMEI}/baselines/{SATURDAY}"
    baseline = fig_3_measured(0.8, 1.5)
    sqlite_site.operator.put(path, json=baseline)
    slot = sqlite_site.respond(planned="17:00", chosen="15:00", exit="bottleneck").json()["slots"][
        16
    ]
    assert slot["trip_min"] != slot["baseline_trip_min"]
    assert slot["trip_high_min"] == pytest.approx(1.5 * slot["trip_min"], abs=0.01)
    baseline["measured"]["below_min"][0].pop()
    (field,) = fields_at_fault(sqlite_site.operator.put(path, json=baseline))
    assert field.startswith("measured.below_min")


def test_measured_times_and_queues_feed_the_scores(site):
    calibrated(site).operator.put(f"{SET}/corridors/road/baselines/2025-06-12")
    path = f"{SET}/corridors/road/actuals"
    assert [(each["date"], each["exit"]) for each in site.operator.post(path).json()] == [
        (f"2025-06-{day:02}", "end") for day in range(2, 16)
    ]
    again = site.operator.post(path).json()
    assert [each["replaced"] for each in again] == [True] * 14
    scored = site.operator.get(f"{ROAD}/scores/2025-06-12").json()
    assert scored["revised"]["slots"] == 24
    assert column(scored, "actual_min")[3] == pytest.approx(60 * 12 / 95, rel=0.02)
    assert column(scored, "actual_queue_km")[3] == 0 < column(scored, "actual_queue_km")[8]


def test_the_commands_test_a_stored_set_as_they_do_its_file(sqlite_site, tmp_path):
    def run(words):
        url = sqlite_site.context.settings.database_url
        return call_command("detectors", *words.split(), cwd=tmp_path, database_url=url)

    calibrated(sqlite_site)
    (tmp_path / "f.csv").write_bytes(sample_file())
    for command in (
        "hindcast --train-until 2025-06-12",
        "hindcast --from 2025-06-09 --slot-minutes 30",
    ):
        table = run(f"{command} --set sim").stdout
        assert table == run(f"{command} f.csv --timezone Asia/Tokyo").stdout != ""
        assert run(f"{command} --set sim --direction increasing").stdout == table
    for row in "Days 7", "forecast, min 0.48", "like days 0.48", "ratio 1.00", "range 81 % of 336":
        assert row in " ".join(table.split())
    assert run("hindcast --set sim --corridor road").stdout.startswith("From 2025-06-08:")
    for words, cause in {
        "": "either files or --set",
        "f.csv --set sim": "either files or --set",
        "sim": "Files need --timezone. For a stored set, give --set",
        "--set sim --speed-unit mph": "--speed-unit: This is for reading files",
    }.items():
        assert cause in run(f"hindcast {words}").stderr


def test_the_sample_can_end_on_any_date_and_keeps_its_days_of_the_week():
    def rows(sample, date):
        return [row[10:] for row in sample.decode().splitlines() if row.startswith(date)]

    moved = sample_file(dt.date(2027, 8, 4))
    assert moved.splitlines()[-1].startswith(b"2027-08-03 23:55,")
    assert rows(moved, "2027-07-24") == rows(sample_file(), "2025-06-07") != []
