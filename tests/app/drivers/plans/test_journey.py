import datetime as dt

import pytest
from icalendar import Calendar

from tests.support.site import SATURDAY, SUNDAY, column, inputs_of


def test_leaving_at_the_compare_page_still_counts_for_eq_4(site):
    page = site.driver().plan()
    assert "Your time" in page.text
    assert " checked" not in page.text
    assert site.forecast()["respondents"] == 1
    assert site.forecast()["alpha"] > 0


def test_a_change_shows_the_minutes_saved(site):
    driver = site.driver()
    driver.plan(slot="17:00")
    page = driver.choose("12:00")
    minutes = column(site.forecast())
    assert f"Your change saves 1 h {round(minutes[17]) - round(minutes[12]) - 60} min." in page.text
    assert "1 answer has gone into" in page.text
    assert column(site.forecast(exit="bottleneck"))[18] < 110


def test_a_change_for_the_worse_says_so(site):
    driver = site.driver()
    driver.plan(slot="12:00")
    assert "min longer" in driver.choose("18:00").text


def test_keeping_is_recorded_as_a_choice(site):
    driver = site.driver()
    driver.plan()
    assert "You kept your time." in driver.choose("17:00").text
    assert [row.chosen_slot for row in site.responses()] == [None, 17]


def test_a_move_to_another_date_shows_both_dates(site):
    driver = site.driver()
    driver.plan()
    page = driver.choose("16:00", SUNDAY)
    assert "Sun 8 Aug, before and after" in page.text
    assert "Sat 7 Aug, before and after" in page.text
    assert column(site.forecast(SUNDAY))[18] > 111
    assert set(site.responses()[-1].shown_min) == {SATURDAY, SUNDAY}


def test_withdrawing_restores_the_forecast_and_the_plan_can_come_back(site):
    before, driver = site.forecast(), site.driver()
    driver.plan()
    driver.choose("12:00")
    for _ in range(2):
        assert "Your plan is withdrawn" in driver.client.post(f"{driver.path}/withdraw").text
    assert site.forecast() == before
    assert driver.choose("13:00").status_code == 409
    form = inputs_of(driver.client.get(f"{driver.path}/edit"))
    driver.client.post(f"{driver.path}/edit", data=form)
    assert site.forecast()["respondents"] == 1


def test_the_home_page_leads_back_to_a_plan(site):
    driver = site.driver()
    driver.plan()
    assert f'href="{driver.path}"' in driver.client.get("/").text
    site.clock.advance(days=4)
    assert driver.path not in driver.client.get("/").text


def test_the_calendar_file_holds_the_chosen_slot(site):
    driver = site.driver()
    driver.plan()
    driver.choose("12:00")
    (event,) = Calendar.from_ical(driver.client.get(f"{driver.path}/calendar.ics").content).events
    assert event.start == dt.datetime(2027, 8, 7, 3, tzinfo=dt.UTC)
    assert event["summary"] == "Drive: Gotemba → Tokyo (Example data)"
    assert event["url"].endswith(driver.path)


def test_table_1_is_stored(site):
    driver = site.driver("203.0.113.9")
    first_visit = site.clock.now
    site.clock.advance(hours=5)
    driver.client.get("/", headers={"Referer": "https://me:pw@roads.example/jams?user=7#top"})
    driver.plan(headers={"Referer": "http://testserver/routes/tomei-inbound/plan"})
    driver.choose("09:00", SUNDAY)
    row = site.responses()[-1]
    assert (row.entry, row.exit) == ("gotemba", "tokyo")
    assert (str(row.planned_date), row.planned_slot) == (SATURDAY, 17)
    assert (str(row.chosen_date), row.chosen_slot) == (SUNDAY, 9)
    assert (row.received_at, row.previous_access_at, row.visits) == (site.clock.now, first_visit, 2)
    assert row.referrer == "https://roads.example/jams"
    assert row.address_hash == site.context.keyed_hash("address", "203.0.113.9")


@pytest.mark.parametrize("tamper", [False, True])
def test_what_was_on_the_screen_is_stored_though_the_forecast_moved_on(site, tamper):
    driver = site.driver()
    driver.plan()
    at_planning = column(site.forecast(), "trip_min")
    site.respond("before", chosen="14:00")
    form, on_screen = (
        inputs_of(driver.client.get(f"{driver.path}/compare")),
        column(site.forecast(), "trip_min"),
    )
    site.respond("after", chosen="14:00")
    form["shown"] = form["shown"][tamper:]
    driver.client.post(f"{driver.path}/compare", data=form)
    assert site.responses()[-1].shown_min == {SATURDAY: at_planning if tamper else on_screen}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"exit": "susono"}, "The exit must come after the entry."),
        ({"entry": "nowhere"}, "There is no interchange"),
        ({"date": "2027-08-01"}, "in the past or has no forecast"),
        ({"slot": "08:00"}, "That time slot is in the past."),
        ({"slot": "17:10"}, "No slot starts at 17:10"),
        ({"slot": ""}, "Choose a time slot."),
    ],
)
def test_a_mistake_is_named_keeps_the_entries_and_costs_no_wait(site, changes, message):
    site.clock.advance(days=3)  # 09:00 on the Saturday, in Tokyo.
    driver = site.driver()
    page = driver.plan(**changes)
    assert page.status_code == 422
    assert message in page.text
    assert inputs_of(page)["exit"] == changes.get("exit", "tokyo")
    assert site.responses() == []
    assert driver.plan(slot="09:00").status_code == 200


def test_a_past_slot_cannot_be_chosen(site):
    site.clock.advance(days=3)
    driver = site.driver()
    driver.plan()
    assert driver.choose("08:00").status_code == 422


def test_a_trip_that_misses_the_bottleneck_is_told_so(site):
    driver = site.driver()
    assert "Your trip misses the bottleneck" in driver.plan(exit="atsugi").text
    assert site.forecast()["respondents"] == 0
    assert driver.plan().status_code == 200
