"""The home page, the way to the form, and a device with more than one plan."""

import re

import pytest

from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.editing.default_names import end_of_stretch
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.inputs import Inputs
from tests.support.corridors import PLAIN, plain_road, queue
from tests.support.example import publish_example
from tests.support.site import SATURDAY, SUNDAY, inputs_of

PLAN = "/routes/tomei-inbound/plan"


def listed(site):
    return re.findall(r'<h3 id="road-\d+">([^<]+)', site.anyone.get("/").text)


def test_a_corridor_is_listed_once_it_is_named(sqlite_site):
    road = plain_road()
    ends = [end_of_stretch(end, km).model_dump() for end, km in (("start", 0), ("end", 70))]
    for unnamed in ({"interchanges": ends}, {"name": "plain"}):
        sqlite_site.operator.put(PLAIN, json=road | unnamed).raise_for_status()
        sqlite_site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json={"demand_vph": [0] * 24})
        assert listed(sqlite_site) == ["Tomei Expressway, towards Tokyo"]
        assert sqlite_site.anyone.get(f"/routes/plain/forecasts/{SATURDAY}").status_code == 200
    sqlite_site.operator.put(PLAIN, json=road)
    assert listed(sqlite_site) == [road["name"]["en"], "Tomei Expressway, towards Tokyo"]


def test_pages_compute_only_the_dates_that_they_show(sqlite_site, monkeypatch):
    driver, computed, compute = sqlite_site.driver(), [], Inputs.forecast
    driver.plan()
    monkeypatch.setattr(Inputs, "forecast", lambda i, day: computed.append(day) or compute(i, day))
    for client, path, dates in [
        (sqlite_site.anyone, "/", 0),
        (driver.client, "/", 1),
        (driver.client, f"{PLAN}?date={SATURDAY}", 0),
        (driver.client, f"{driver.path}/compare", 4),
        (driver.client, f"/routes/tomei-inbound/forecasts/{SATURDAY}", 4),
    ]:
        with changing(sqlite_site.context, "tomei-inbound") as (session, road):
            record_change(sqlite_site.context, session, road, Changed.BASELINE)
        computed.clear()
        client.get(path).raise_for_status()
        assert len(computed) == dates, path


def test_the_way_back_is_offered_until_it_is_planned(site):
    publish_example(site.context)
    driver = site.driver()
    driver.plan(route="tomei-outbound", entry="tokyo", exit="gotemba")
    out = driver.path
    assert f"{PLAN}?entry=gotemba&amp;exit=tokyo" in driver.client.get(out).text
    assert driver.plan().status_code == 200
    assert "Plan the return trip" not in driver.client.get(out).text
    assert set(re.findall(r'href="(/plans/\w+)"', driver.client.get("/").text)) == {
        out,
        driver.path,
    }


def test_entry_and_exit_are_remembered_unless_the_link_names_them(sqlite_site):
    driver = sqlite_site.driver()
    driver.plan(entry="susono", exit="yokohama-machida")
    form = inputs_of(driver.client.get(PLAN, params={"date": SUNDAY}))
    assert (form["entry"], form["exit"]) == ("susono", "yokohama-machida")
    page = driver.client.get(PLAN, params={"entry": "numazu", "cell": f"{SUNDAY}T09:00"})
    assert (inputs_of(page)["entry"], inputs_of(page)["date"]) == ("numazu", SUNDAY)
    assert "Continue with 09:00–10:00" in page.text


def test_past_slots_are_not_offered(sqlite_site):
    sqlite_site.clock.advance(days=3)  # 09:00 on the Saturday, in Tokyo.
    driver = sqlite_site.driver()
    form = driver.client.get(PLAN, params={"date": SATURDAY}).text
    assert min(re.findall(r'name="slot" value="(\S+)"', form)) == "09:00"
    for page in (driver.plan(), driver.client.get(f"/routes/tomei-inbound/forecasts/{SATURDAY}")):
        cells = re.findall(r'name="cell" value="(\S+?)"', page.text)
        assert min(cells) == f"{SATURDAY}T09:00"
        assert len(set(cells)) == 4 * 24 - 9


def test_blocked_cookies_are_explained_in_place_of_the_form(sqlite_site):
    client, address = sqlite_site.driver().client, f"{PLAN}?date={SATURDAY}"
    client.cookies.clear()
    detour = client.get(address, follow_redirects=False).headers["location"]
    client.cookies.clear()
    page = client.get(detour)
    assert "Allow cookies" in page.text
    assert "<form" not in page.text
    allowed = client.get(detour)
    assert str(allowed.url).endswith(address)
    assert 'name="slot"' in allowed.text


@pytest.mark.parametrize(
    ("cell", "status"),
    [
        (f"{SUNDAY}T09:00", 200),
        (f"{SUNDAY}T09:10", 422),
        ("0001-01-01T09:00", 422),
        ("x", 422),
        ("2027-08-09T09:00", 404),
    ],
)
def test_a_cell_of_the_grid_names_date_and_slot(sqlite_site, cell, status):
    driver = sqlite_site.driver()
    driver.plan()
    page = driver.client.post(f"{driver.path}/compare", data={"date": SATURDAY, "cell": cell})
    row = sqlite_site.responses()[-1]
    assert page.status_code == status
    assert (str(row.chosen_date), row.chosen_slot) == (
        (SUNDAY, 9) if status == 200 else ("None", None)
    )


def test_a_devices_plans_cannot_be_piled_onto_one_date(site):
    driver = site.driver()
    driver.plan(date=SUNDAY)
    driver.plan(date=SATURDAY)
    refused = driver.choose("12:00", SUNDAY)
    assert (refused.status_code, "another plan" in refused.text) == (422, True)

    driver.choose("12:00", "2027-08-14")
    moved = driver.path
    driver.plan(date="2027-08-14", slot="12:00")
    assert driver.path == moved
    current = [str(row.planned_date) for row in site.responses() if not row.ended_at]
    assert current == [SUNDAY, "2027-08-14"]


def test_the_grid_spans_a_change_of_the_clocks(sqlite_site):
    sqlite_site.operator.put(PLAIN, json=plain_road())
    for date in ("2027-11-06", "2027-11-07"):
        baseline = queue(("9:00", 0), ("15:00", 10), ("23:00", 0))
        sqlite_site.operator.put(f"{PLAIN}/baselines/{date}", json=baseline)
    page = sqlite_site.driver().plan(route="plain", date="2027-11-06", entry="west", exit="east")
    cells = re.findall(r'name="cell" value="(\S+?)"', page.text)
    assert (len(cells), "2027-11-07T01:00-again" in cells) == (24 + 25, True)


def test_the_form_names_the_plan_that_a_new_one_would_replace(site):
    driver = site.driver()
    driver.plan(date=SATURDAY)
    driver.choose("14:00", date=SUNDAY)

    def warns(path, date, client=driver.client):
        return "replaces the one for Sun" in client.get(path, params={"date": date}).text

    new = "/routes/tomei-inbound/plan"
    assert [warns(new, date) for date in (SATURDAY, SUNDAY, "2027-08-14")] == [True, True, False]
    assert not warns(f"{driver.path}/edit", SATURDAY)
    assert not warns(new, SATURDAY, site.driver().client)
