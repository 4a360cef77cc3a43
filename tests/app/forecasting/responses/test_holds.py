"""Groups of web answers that are held, and what an operator does with them."""

import numpy as np
import pytest
from sqlalchemy.exc import OperationalError

from app.console.maintenance.counts import wrong_sums
from app.drivers.plans import follow_up
from tests.support.crowds import Answer, honest_crowd, script, send
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column, fields_at_fault

CONSOLE = "/operator/corridors/tomei-inbound"


def holds(site):
    return site.operator.get(f"{TOMEI}/holds").json()


@pytest.fixture
def scripted(site):
    send(site, script(lambda: (17, 12), answers=10))
    return site


def test_those_already_counted_are_held_too_and_the_operator_is_told_why(scripted):
    forecast = scripted.forecast(SUNDAY)
    assert column(forecast) == column(forecast, "baseline_trip_min")
    (hold,) = holds(scripted)
    assert (hold["date"], hold["responses"], hold["networks"]) == (SUNDAY, 10, 10)
    assert hold["reason"].startswith("Too many move from 17:00–18:00 to 12:00–13:00.")
    assert [each["kind"] for each in scripted.operator.get("/api/v1/concerns").json()] == [
        "held_answers"
    ]
    console = scripted.console()
    for path in (
        "/operator",
        f"{CONSOLE}/dates/{SUNDAY}",
        f"{CONSOLE}/responses?hold={hold['id']}",
    ):
        assert hold["reason"] in console.get(path).text
    assert "responses.held" in scripted.operator.get("/api/v1/audit").text
    assert wrong_sums(scripted.context) == {"tomei-inbound": 0}


def test_the_driver_is_told_and_cannot_answer_a_way_out(scripted):
    driver = scripted.driver()
    driver.plan(date=SUNDAY, slot="17:00")
    assert "just like it" in driver.choose("12:00", SUNDAY).text
    assert "just like it" in driver.choose("11:00", SUNDAY).text


def test_one_click_counts_the_group_and_later_ones_like_it(scripted):
    scripted.console().post(f"{CONSOLE}/holds/{holds(scripted)[0]['id']}/release")
    send(scripted, script(lambda: (17, 12), answers=10))
    assert (scripted.forecast(SUNDAY)["respondents"], holds(scripted)) == (20, [])
    send(scripted, script(lambda: (9, 16), answers=10))
    assert [hold["responses"] for hold in holds(scripted)] == [10]


def test_responses_released_by_a_filter_are_not_held_again(scripted):
    assert scripted.operator.post(f"{TOMEI}/releases", json={}).json() == {"responses": 10}
    scripted.driver().plan(date=SUNDAY)
    assert scripted.forecast(SUNDAY)["respondents"] == 11


def test_a_group_can_be_excluded_and_is_held_again_if_that_is_undone(scripted):
    (hold,) = holds(scripted)
    assert scripted.operator.post(f"{TOMEI}/exclusions", json={"hold": hold["id"]}).is_success
    assert holds(scripted) == []
    scripted.operator.delete(f"{TOMEI}/exclusions/1")
    assert holds(scripted) == [hold]
    assert scripted.operator.delete(f"{TOMEI}/holds/{hold['id']}").json() == {"responses": 10}
    assert fields_at_fault(scripted.operator.delete(f"{TOMEI}/holds/99")) == ["number"]


def test_a_script_that_moves_in_from_many_dates_is_held_on_the_date_that_it_aims_at(site):
    dates = [SATURDAY, "2027-08-14", "2027-08-15", "2027-08-21", "2027-08-22"] * 3
    aimed = script(lambda: (0, 16), len(dates))
    send(site, [a._replace(planned_hour=8 + n, planned_date=dates[n]) for n, a in enumerate(aimed)])
    assert [(hold["date"], hold["responses"]) for hold in holds(site)] == [(SUNDAY, 15)]
    assert site.operator.get(f"{TOMEI}/reports/{SUNDAY}").json()["summary"]["held"] == 15


def test_a_script_that_withdraws_its_cover_is_held_then(sqlite_site):
    site, cover = sqlite_site, []
    for number in range(8):
        send(site, [Answer(f"script-{number}", 17, 12)])
        for hour in range(3):
            cover.append(driver := site.driver(f"10.{hour}.{number}.1"))
            driver.plan(date=SUNDAY, slot=f"{(3 * number + hour) % 24:02}:00")
    assert holds(site) == []
    for driver in cover:
        driver.client.post(f"{driver.path}/withdraw")
    assert [hold["responses"] for hold in holds(site)] == [8]


def test_a_surge_gets_through_and_a_script_after_it_does_not(sqlite_site):
    site = sqlite_site
    send(site, honest_crowd(np.random.default_rng(1), 200))
    before = site.forecast(SUNDAY)
    assert (before["respondents"], holds(site)) == (200, [])
    send(site, script(lambda: (17, 12), answers=240))
    assert np.abs(np.subtract(column(site.forecast(SUNDAY)), column(before))).max() <= 15
    assert sum(hold["responses"] for hold in holds(site)) >= 240


def test_an_answer_counts_even_if_the_database_fails_just_after_it(sqlite_site, monkeypatch):
    def fail(*_):
        raise OperationalError("", {}, Exception("gone"))

    monkeypatch.setattr(follow_up, "screen", fail)
    assert sqlite_site.driver().plan().status_code == 200
    assert sqlite_site.forecast()["respondents"] == 1
