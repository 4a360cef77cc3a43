import json
import re

import pytest

from tests.support.commands import call_command
from tests.support.roads import Truth, as_csv, rows_of
from tests.support.site import column, fields_at_fault

SET, ROAD = "/api/v1/detectors/sim", "/api/v1/corridors/road"
TRUTH = Truth(days=20, first_post_km=80.0003, sign=-1)


def speeds_file(rows):
    return as_csv([(time, km, speed) for time, km, _, speed in rows], "timestamp,km,speed_kmh")


def upload(site, rows):
    files = {"file": ("speeds.csv", speeds_file(rows))}
    assert site.operator.post(f"{SET}/imports?timezone=Asia/Tokyo", files=files).is_success


def with_corridor(site, rows):
    upload(site, rows)
    options = {"slot_minutes": 30, "direction": "decreasing"}
    assert site.operator.put(f"{SET}/corridors/road", params=options).is_success
    return site


@pytest.mark.parametrize(("days_ahead", "last_day"), [(1, 18), (4, 15)])
def test_drivers_are_shown_exactly_what_the_hindcast_scores(sqlite_site, days_ahead, last_day):
    rows = rows_of(TRUTH)
    site = with_corridor(sqlite_site, [row for row in rows if row[0].day <= last_day])
    assert site.operator.put(f"{SET}/corridors/road/baselines/2025-06-19").is_success
    shown = site.forecast("2025-06-19", "start", ROAD)

    upload(site, rows)
    options = {"from": "2025-06-19", "slot_minutes": 30, "days_ahead": days_ahead}
    for more in ({"direction": "decreasing"}, {"corridor": "road"}):
        tested = site.operator.get(f"{SET}/hindcast", params=options | more).json()
        assert max(column(tested, "forecast_min")) > 2 * min(column(tested, "forecast_min"))
        for own, published in (
            ("forecast_min", "trip_min"),
            ("low_min", "trip_low_min"),
            ("high_min", "trip_high_min"),
        ):
            assert column(tested, own)[:48] == column(shown, published)


def test_the_scores_are_those_of_the_slots_and_follow_the_corridors_calendar(sqlite_site):
    site = with_corridor(sqlite_site, rows_of(TRUTH))
    found = site.operator.get(f"{SET}/hindcast?from=2025-06-02&corridor=road").json()
    scored = [slot for slot in found["slots"] if slot["forecast_min"] is not None]
    assert {slot["start"][:10] for slot in found["slots"] if slot not in scored} == {
        "2025-06-02",
        "2025-06-07",
    }
    error_min = sum(abs(slot["forecast_min"] - slot["actual_min"]) for slot in scored) / len(scored)
    assert found["overall"]["forecast_error_min"] == pytest.approx(error_min, abs=0.001)
    assert (found["overall"]["days"], found["near_holidays"]) == (18, None)

    off = {"first": "2025-06-18", "last": "2025-06-18", "name": "Fair", "kind": "days_off"}
    site.operator.put(ROAD, json=site.anyone.get(ROAD).json() | {"calendar": [off]})
    again = site.operator.get(f"{SET}/hindcast?from=2025-06-18&corridor=road").json()
    assert max(column(again, "forecast_min")[:48]) < 8 < max(column(again, "actual_min")[:48])


def test_what_does_not_fit_is_refused_with_its_field(sqlite_site):
    upload(sqlite_site, rows_of(Truth(days=2)))
    for query, field in {
        "train_until=2024-01-01": "train_until",
        "from=2026-01-01": "from",
        "from=2025-06-03&days_ahead=0": "days_ahead",
        "from=2025-06-03&slot_minutes=7": "slot_minutes",
        "from=2025-06-03&corridor=tomei-inbound": "corridor",
    }.items():
        assert fields_at_fault(sqlite_site.operator.get(f"{SET}/hindcast?{query}")) == [field]


def test_the_page_needs_no_date_shows_the_scores_and_keeps_a_refused_form(sqlite_site):
    upload(sqlite_site, rows_of(Truth()))
    console, path = sqlite_site.console(), "/operator/detectors/sim/hindcast"
    assert 'id="errors"' not in console.get(path).text
    assert 'id="errors"' in console.get(f"{path}?from=&train_until=").text
    assert "days on both sides" in console.get(f"{path}?from=&train_until=2030-01-01").text
    assert 'id="errors"' in console.get(f"{path}?from=2025-06-04&corridor=&days_ahead=").text
    refused = console.get(f"{path}?from=2025-06-04&days_ahead=soon")
    assert (refused.status_code, 'id="days_ahead-error"' in refused.text) == (422, True)


def test_the_command_prints_a_table_or_json_and_takes_a_calendar(tmp_path):
    (tmp_path / "speeds.csv").write_bytes(speeds_file(rows_of(TRUTH)))
    (tmp_path / "days.csv").write_text("first,name,kind\n2025-06-19,Fair,days off\n")
    command = "detectors hindcast speeds.csv --timezone Asia/Tokyo --from 2025-06-19"
    options = "--holiday-region US --direction decreasing"
    table = call_command(*f"{command} {options}".split(), cwd=tmp_path).stdout
    assert re.search(r"Days +3 +2 +1", table)
    printed = call_command(*f"{command} --calendar days.csv --json".split(), cwd=tmp_path).stdout
    peaks_min = column(json.loads(printed), "forecast_min")[17::24]
    assert peaks_min[0] < 8 < peaks_min[1]


def test_sixty_two_dates_go_through_the_preview(sqlite_site):
    console = with_corridor(sqlite_site, rows_of(TRUTH)).console()
    form = {"corridor": "road", "date": "2027-08-01", "until": "2027-10-01"}
    page = console.post("/operator/detectors/sim/forecast", data=form | {"action": "preview"}).text
    assert "Every date: It lies farther past the data" in page
    sent = page[page.index('<form method="post" action="/operator/detectors/sim/forecast"') :]
    fields = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', sent))
    console.post("/operator/detectors/sim/forecast", data=fields)
    assert sqlite_site.forecast("2027-10-01", "start", ROAD)["basis"]["like_days"] == 15


def test_drivers_are_told_what_it_rests_on_and_what_was_never_measured(sqlite_site):
    site = with_corridor(sqlite_site, [row for row in rows_of(TRUTH) if 16 <= row[0].hour < 22])
    notes = site.operator.put(f"{SET}/corridors/road/baselines/2027-08-11").json()["notes"]
    assert "never measured" in " ".join(notes)
    holiday = site.forecast("2027-08-11", "start", ROAD)
    assert (holiday["basis"]["same_holiday_days"], holiday["basis"]["range"]) == (0, "widened")
    assert column(holiday, "unmeasured") == [not 32 <= slot < 44 for slot in range(48)]
    assert column(holiday, "unmeasured") == [end is None for end in column(holiday, "trip_low_min")]
    page = site.anyone.get("/routes/road/forecasts/2027-08-11").text
    assert "5 similar days between 2025-06-07 and 2025-06-21, but this date may differ" in page
    # Each half hour in the table, and each hour in the grid.
    assert (page.count(">No data</span>"), page.count(">No data</button>")) == (36, 18)


def test_advice_sends_nobody_to_a_slot_that_was_never_measured(sqlite_site):
    site = with_corridor(sqlite_site, [row for row in rows_of(TRUTH) if 17 <= row[0].hour < 22])
    site.operator.put(f"{SET}/corridors/road/baselines/2027-08-05")
    options = {"entry": "start", "planned": "2027-08-05T17:30"}
    advice = site.anyone.get(f"{ROAD}/advice", params=options).json()
    assert advice["alternatives"]
    assert min(each["start"][11:16] for each in advice["alternatives"]) >= "17:00"
