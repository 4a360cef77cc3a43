"""What a driver sees is their own trip, from entry to exit."""

from sqlalchemy import update

from app.forecasting.responses.tables import ResponseRow
from tests.support.corridors import PLAIN
from tests.support.site import SATURDAY, SUNDAY, column


def test_the_forecast_page_shows_any_trip_with_its_queues(two_heads_site):
    def page(**ends):
        return two_heads_site.anyone.get(f"/routes/plain/forecasts/{SATURDAY}", params=ends)

    whole, part = page().text, page(entry="west", exit="middle").text
    assert "about 2 h, against 1 h 10 min" in whole
    assert "The bend: <span>queue of about 10 km, +20 min" in whole
    assert "The dip: <span>queue of about 15 km, +30 min" in whole
    assert "about 50 min, against 30 min" in part
    assert "The dip:" not in part
    backwards = page(entry="middle", exit="middle")
    assert (backwards.status_code, "must come after" in backwards.text) == (422, True)


def test_every_page_of_a_plan_ends_at_its_exit(two_heads_site):
    driver = two_heads_site.driver()
    compare = driver.plan(route="plain", entry="west", exit="middle", slot="12:00")
    found = two_heads_site.anyone.get(f"{PLAIN}/forecasts/{SATURDAY}?exit=middle").json()
    minutes = round(column(found, "trip_min")[12])
    for page in (compare, driver.client.get(driver.path)):
        assert f'<p class="figure">About {minutes} min</p>' in page.text
    event = driver.client.get(f"{driver.path}/calendar.ics").text
    assert f"About {minutes} min from West to Middle" in event


def test_a_plan_may_end_at_a_bottleneck(two_heads_site):
    driver = two_heads_site.driver()
    compare = driver.plan(route="plain", entry="west", exit="bend", slot="12:00")
    pages = [compare, driver.choose("06:00"), driver.client.get("/")]
    pages.append(driver.client.get(f"/routes/plain/forecasts/{SATURDAY}?exit=bend"))
    assert all("The bend" in page.raise_for_status().text for page in pages)
    assert "from West to The bend" in driver.client.get(f"{driver.path}/calendar.ics").text
    assert '"bend" selected' in driver.client.get(f"/routes/plain/plan?date={SATURDAY}").text


def test_a_trip_that_is_not_counted_still_gets_its_time(sqlite_site):
    page = sqlite_site.driver().plan(date=SUNDAY, entry="yokohama-machida")
    assert '<p class="figure">About 15 min</p>' in page.text
    assert sqlite_site.responses() == []


def test_a_plan_that_was_shown_to_the_bottleneck_does_not_seem_to_have_slowed(sqlite_site):
    driver = sqlite_site.driver()
    driver.plan(date=SUNDAY)
    minutes = column(sqlite_site.forecast(SUNDAY, exit="bottleneck"))
    as_released = {"shown_to": "bottleneck", "answered_min": minutes[17]}
    with sqlite_site.context.database.write() as session:
        session.execute(update(ResponseRow).values(as_released))
    sqlite_site.clock.advance(hours=1)
    assert "has not changed since" in driver.client.get(driver.path).text


def test_advice_weighs_the_queues_of_the_trip_alone(two_heads_site):
    def advice(**ends):
        query = {"planned": f"{SATURDAY}T16:00"} | ends
        return two_heads_site.anyone.get(f"{PLAIN}/advice", params=query).json()

    short, long = advice(exit="middle"), advice(exit="east")
    assert (short["trip_min"], short["alternatives"]) == (30, [])
    best = long["alternatives"][0]
    assert best["saves_min"] == round(long["trip_min"] - best["trip_min"], 2) > 5
