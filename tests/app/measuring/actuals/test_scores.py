import numpy as np
import pytest

from app.forecasting.forecasts.baselines import FIG_3
from models.forecast import Score, score
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column, fields_at_fault

FIG_3_MIN = FIG_3["travel_times"]["minutes"]


def put_actuals(site, date=SATURDAY, minutes=FIG_3_MIN, **more):
    body = {"entry": "gotemba", "exit": "bottleneck", "minutes": minutes} | more
    return site.operator.put(f"{TOMEI}/actuals/{date}", json=body)


def upload(site, data, **options):
    return site.operator.post(f"{TOMEI}/actuals", files={"file": ("f.csv", data)}, params=options)


def scored(site, date=SATURDAY):
    return site.operator.get(f"{TOMEI}/scores/{date}").json()


def test_a_score_worked_by_hand():
    times = np.array([0.0, 60, 120, 180, 240])
    forecast, actual = np.array([40.0, 90, 90, 50, 999]), np.array([40, 60, 80, 100, np.nan])
    assert score(times, forecast, actual) == Score(4, 22.5, 50, 2, -90, -10)
    assert score(times, np.full(5, 40.0), actual).peak_time_error_min is None


def test_the_forecast_is_scored_as_it_stood_before_the_day_began(site):
    site.respond("in time", chosen="13:00")
    site.clock.advance(days=2, hours=14, minutes=59)
    at_midnight = site.respond("just in time", chosen="13:00", exit="bottleneck").json()
    site.clock.advance(minutes=1)
    site.respond("on the day", chosen="12:00")
    site.operator.put(f"{TOMEI}/baselines/{SATURDAY}", json={"demand_vph": [0] * 24})
    site.clock.advance(days=1)
    put_actuals(site)
    found = scored(site)
    assert (found["in_advance"], found["respondents"]) == (True, 2)
    for name, field in ("baseline_min", "baseline_trip_min"), ("revised_min", "trip_min"):
        assert column(found, name) == column(at_midnight, field)
    assert found["baseline"]["largest_error_min"] < 0.2 < found["revised"]["largest_error_min"]


def test_the_share_of_large_errors_leaves_out_forecasts_published_late(site):
    site.clock.advance(days=6)
    site.operator.put(f"{TOMEI}/baselines/2027-08-01", json=FIG_3)
    for date in (SATURDAY, "2027-08-01", "2027-08-02"):
        put_actuals(site, date)
    put_actuals(site, SUNDAY, [None] * 16 + [135, 105] + [None] * 6)
    found = site.operator.get(f"{TOMEI}/scores").json()
    assert found["in_advance"]["revised"]["share_of_dates_with_large_error"] == 0.5
    assert found["in_advance"]["revised"]["share_of_slots_with_large_error"] == round(1 / 26, 4)
    assert found["published_late"]["dates"] == 1
    assert found["dates_without_forecast"] == ["2027-08-02"]


def test_a_file_may_have_gaps_several_entries_and_queue_lengths(site):
    site.clock.advance(days=4)
    rows = ["17:00,gotemba,100,30", "18:00,gotemba,0,", "19:00,gotemba,,", "17:00,厚木,12,"]
    data = "date,time,entry,minutes,queue_km\n" + "".join(f"{SATURDAY},{row}\n" for row in rows)
    assert [
        (each["entry"], each["slots"]) for each in upload(site, data, exit="bottleneck").json()
    ] == [
        ("atsugi", 1),
        ("gotemba", 1),
    ]
    found = scored(site)
    assert found["revised"]["mean_error_min"] == 5
    assert found["queue_mean_error_km"] == pytest.approx(
        column(site.forecast(), "queue_km")[17] - 30
    )
    assert (
        "Queue length"
        in site.console().get(f"/operator/corridors/tomei-inbound/scores/{SATURDAY}").text
    )


def test_the_future_has_no_actuals_and_nothing_is_half_stored(site):
    reply = upload(
        site, f"date,time,entry,minutes\n2027-08-01,9:00,gotemba,50\n{SATURDAY},9:00,gotemba,50"
    )
    assert "row 3, column “time”: 2027-08-07 09:00 is still in the future" in reply.json()["detail"]
    assert fields_at_fault(put_actuals(site)) == ["minutes"]
    assert site.operator.get(f"{TOMEI}/scores").json()["dates_without_forecast"] == []


def test_the_sample_uploads_pins_the_corridor_and_can_be_deleted(site):
    (stored,) = upload(site, site.operator.get(f"{TOMEI}/samples/actuals").content).json()
    moved = site.anyone.get(TOMEI).json() | {"timezone": "Asia/Seoul"}
    assert site.operator.put(TOMEI, json=moved).status_code == 409
    site.operator.delete(f"{TOMEI}/actuals/{stored['date']}")
    assert site.operator.put(TOMEI, json=moved).status_code == 200
