"""From a batch of readings to what drivers see."""

import pytest

from app.forecasting.corridors.schemas import AS_IN_THE_PAPER
from app.measuring.live.correcting import correct_corridor
from tests.support.corridors import PLAIN
from tests.support.databases import on_one_database
from tests.support.live import TODAY, follow_plain_road, push, today
from tests.support.site import column

# 15 km at 20 km/h, where nothing was forecast: half an hour more.
JAM = {45: 20, 50: 20, 55: 20}
NINE = 18
PAGE = f"/routes/plain/forecasts/{TODAY}"


@pytest.fixture
def site(site):
    follow_plain_road(site)
    return site


def test_a_batch_corrects_the_coming_hours_and_fades(site, open_site, database_url):
    other_worker = open_site(database_url)
    assert "measured_until" not in today(other_worker)
    push(site, JAM)
    found = today(other_worker)
    minutes = column(found, "trip_min")
    assert found["measured_until"] == f"{TODAY}T09:00:00+09:00"
    assert 100 > minutes[NINE] > minutes[NINE + 4] >= 70
    assert minutes[NINE] > 75
    assert minutes[:10] + minutes[-4:] == [70] * 14
    assert column(found, "baseline_trip_min") == [70] * 48
    (queue,) = found["now"]["queues"]
    assert queue == pytest.approx({"from_km": 42.5, "to_km": 57.5, "speed_kmh": 20}, abs=0.1)
    assert found["now"]["trip_low_min"] < found["now"]["trip_min"] < found["now"]["trip_high_min"]


@on_one_database
def test_a_trip_that_leaves_before_the_queue_is_not_charged_for_it(site):
    push(site, JAM)
    found = today(site, exit="middle")
    assert found["now"]["queues"] == []
    assert found["now"]["trip_min"] == pytest.approx(30, abs=1)


@on_one_database
def test_a_station_that_drops_to_zero_is_no_jam(site):
    push(site, {50: 0})
    assert today(site)["now"]["trip_min"] == pytest.approx(70, abs=0.5)
    assert site.operator.get(f"{PLAIN}/following").json()["left_out_km"] == [50]


@on_one_database
def test_an_incident_that_the_detectors_see_too_is_not_counted_twice(site):
    drop = {"date": TODAY, "start": "07:00", "end": "12:00", "capacity_vph": 1200}
    site.operator.post(f"{PLAIN}/capacity-drops", json=drop).raise_for_status()
    expected_min = column(today(site), "trip_min")[NINE]
    # The drop's queue is about 6 km long by now, and moves at 1,200 / 150 km/h.
    push(site, {55: 20, 60: 13})
    assert expected_min > 100
    assert column(today(site), "trip_min")[NINE] == pytest.approx(expected_min, rel=0.1)


@on_one_database
def test_the_page_tells_when_the_road_was_measured_and_when_the_feed_is_quiet(site):
    push(site, JAM)
    page = site.anyone.get(PAGE).text
    assert "Measured on the road until 09:00." in page
    assert "Queue between Middle and East, up to km 58: <span>about 15 km, at 20 km/h" in page
    assert "If you leave now" in site.anyone.get("/routes/plain").text
    fresh_min = today(site)["now"]["trip_min"]

    site.clock.advance(minutes=40)
    assert "since 09:00. The forecast is going back" in site.anyone.get(PAGE).text
    quiet = today(site)["now"]
    assert (quiet["feed_is_quiet"], quiet["queues"]) == (True, [])
    assert 70 < quiet["trip_min"] < fresh_min

    site.clock.advance(hours=12)
    assert "the day’s forecast without them" in site.anyone.get(PAGE).text
    assert today(site)["now"]["trip_min"] == 70


@on_one_database
def test_advice_knows_of_the_queue(site):
    def advice():
        query = {"planned": f"{TODAY}T09:00", "entry": "middle"}
        return site.anyone.get(f"{PLAIN}/advice", params=query).json()

    assert "no queue is expected" in advice()["sentence"]
    push(site, dict.fromkeys(range(35, 61, 5), 15))
    assert "no queue is expected" not in advice()["sentence"]
    assert advice()["trip_min"] == column(today(site, entry="middle"), "trip_min")[NINE] > 60


def test_answers_still_move_a_corrected_forecast(site):
    site.operator.put(f"{PLAIN}/parameters", json=AS_IN_THE_PAPER).raise_for_status()
    push(site, JAM)
    before = today(site)
    for number in range(15):
        trip = {"entry": "west", "exit": "east", "planned": f"{TODAY}T20:00"}
        body = trip | {"respondent": str(number), "chosen": f"{TODAY}T10:00"}
        reply = site.operator.post(f"{PLAIN}/responses", json=body).json()
    assert reply["measured_until"] == before["measured_until"]
    assert column(reply, "trip_min")[20] > column(before, "trip_min")[20] + 1


def test_stopping_takes_the_correction_away(site):
    push(site, JAM)
    assert site.operator.delete(f"{PLAIN}/following").status_code == 204
    push(site, JAM)
    assert column(today(site), "trip_min") == [70] * 48
    assert site.operator.get(f"{PLAIN}/following").status_code == 404
    assert [
        job for job in site.operator.get("/api/v1/jobs").json() if job["kind"] == "upkeep"
    ] == []


def test_the_dates_page_shows_what_was_measured(site):
    push(site, JAM, minutes=180)
    page = site.console().get(f"/operator/corridors/plain/dates/{TODAY}").text
    assert all(text in page for text in ("Measured against forecast", 'class="speed-1"'))
    assert "responses make the peak worse" not in page


def test_a_jam_that_was_seen_before_today_had_a_forecast_is_warned_of(site):
    baseline = site.operator.get(f"{PLAIN}/baselines/{TODAY}").json()
    site.operator.delete(f"{PLAIN}/baselines/{TODAY}").raise_for_status()
    push(site, dict.fromkeys(range(5, 41, 5), 15))
    site.operator.put(f"{PLAIN}/baselines/{TODAY}", json=baseline).raise_for_status()
    correct_corridor(site.context, "plain")
    assert "slower_than_forecast" in site.operator.get("/api/v1/concerns").text
