"""Taiwan's Freeway 1, from public data that the repository does not hold: see docs/history.md."""

import datetime as dt
import gzip
import re
from itertools import groupby

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_page, sign_in
from tests.support.jobs import wait_until
from tests.support.needs import PUBLIC_DATA
from tests.support.servers import serving_in_thread
from tests.support.site import column

FILE = PUBLIC_DATA / "detectors/freeway1-taiwan-south.csv.gz"
pytestmark = pytest.mark.skipif(not FILE.exists(), reason="The public detector data are not here")
ROAD, SET = "/api/v1/corridors/freeway", "/api/v1/detectors/freeway"
# Made-up names and posts.
INTERCHANGES = "name,km\nNorth,117.5\nHills,150\nPlains,200\nSouth,240\n"


def at(text):
    return dt.datetime.fromisoformat(f"{text}+08:00")


def minutes_in(locator):
    parts = re.findall(r"(\d+) (h|min)", locator.inner_text())
    return sum(int(number) * (60 if unit == "h" else 1) for number, unit in parts)


@pytest.fixture
def site(open_site, tmp_path):
    return open_site(f"sqlite:///{tmp_path / 'test.db'}", example=False)


def test_the_file_becomes_a_holidays_forecast_that_an_answer_revises(open_page, site):
    site.clock.now = at("2021-05-15T09:00")
    with serving_in_thread(site.app) as server:
        page = open_page(server)
        sign_in(page)
        page.goto("/operator/detectors")
        page.fill("#set", "freeway")
        page.fill("#timezone", "Asia/Taipei")
        page.set_input_files("#file", FILE)
        page.locator("form[enctype] button").click()
        page.locator("#import .button").click()
        page.click("#next")
        page.click("#save")
        table = {"name": "ic.csv", "mimeType": "text/csv", "buffer": INTERCHANGES.encode()}
        page.set_input_files("#file", table)
        page.locator("[name=read]").click()
        page.fill("[id='name.en']", "Freeway 1, southbound")
        page.click("#save")
        # The first day of the Dragon Boat weekend.
        page.fill("#date", "2021-06-12")
        page.locator("[value=preview]").click()
        page.get_by_role("button", name="Publish").click()
        page.wait_for_url("**done=published")

        phone = open_page(server)
        phone.goto("/")
        expect(phone.locator("main h3").first).to_have_text("Freeway 1, southbound")
        phone.get_by_role("link", name="Plan my trip").click()
        for name, label in {"entry": "Hills", "exit": "South"}.items():
            phone.select_option(f"#{name}", label=label)
        phone.get_by_role("button", name="11:00").click()
        expect(phone.locator(".panel .usual")).to_contain_text("–")
        assert 90 / 120 * 60 < minutes_in(phone.locator(".figure")) < 150
        check_page(phone, "real-compare")
        phone.get_by_text("Earlier hours").click()
        phone.click(".grid button[value$='T05:00']")
        check_page(phone, "real-result")
    found = site.anyone.get(f"{ROAD}/forecasts/2021-06-12?entry=hills&exit=south").json()
    assert found["respondents"] == 1
    assert column(found, "trip_min")[12] < column(found, "baseline_trip_min")[12]


def test_a_replayed_day_is_followed_and_scored_with_no_operator(open_page, site):
    """On 2 April 2021, the first day of a long weekend, three queues stood at once."""
    header, *rows = gzip.decompress(FILE.read_bytes()).decode().splitlines()
    history = "\n".join([header, *(row for row in rows if row < "2021-04-02")])
    site.clock.now = at("2021-04-01T23:55")
    call = site.operator.request
    files = {"file": ("history.csv", history)}
    call("POST", f"{SET}/imports?timezone=Asia/Taipei", files=files).raise_for_status()
    call("PUT", f"{SET}/corridors/freeway?slot_minutes=30&name=Freeway 1").raise_for_status()
    call("PUT", f"{ROAD}/following", json={"set": "freeway", "days_ahead": 5}).raise_for_status()
    key = call("POST", f"{SET}/keys", json={"name": "Replay"}).json()["key"]

    def replay(since, until):
        for time, batch in groupby((r for r in rows if since <= r < until), lambda r: r[:19]):
            site.clock.now = at(time) + dt.timedelta(minutes=10, seconds=30)
            readings = [
                dict(zip(("time", "km", "speed_kmh"), r.split(","), strict=True)) for r in batch
            ]
            site.anyone.post(
                f"{SET}/readings",
                json={"readings": readings},
                headers={"Authorization": f"Bearer {key}"},
            ).raise_for_status()

    with serving_in_thread(site.app) as server:
        phones = [open_page(server, locale=locale) for locale in ("en-GB", "ja-JP")]

        def look(name, path="/routes/freeway/forecasts/2021-04-02"):
            for phone in phones:
                phone.goto(path)
                check_page(phone, name)
            return phones[0]

        replay("2021-04-02", "2021-04-02T03:00")
        night = look("live-night")
        expect(night.locator("#now")).to_contain_text("No queue is measured")
        clear_min = minutes_in(night.locator("#now strong"))

        replay("2021-04-02T03:00", "2021-04-02T10:00")
        morning = look("live-queue")
        expect(morning.locator("#now")).to_contain_text("Queue between")
        expect(morning.locator("#now")).to_contain_text("until 10:00")
        assert minutes_in(morning.locator("#now strong")) > clear_min + 30
        look("live-road", "/routes/freeway")
        for phone in phones:
            sign_in(phone)
        look("live-date", "/operator/corridors/freeway/dates/2021-04-02")
        look("live-following", "/operator/corridors/freeway/live")
        look("live-incidents", "/operator/corridors/freeway/incidents")

        replay("2021-04-02T10:00", "2021-04-02T16:00")
        site.clock.advance(hours=1)
        expect(look("live-quiet").locator("#now")).to_contain_text("No readings have come")
        expect(look("live-overview", "/operator").locator("#concerns")).to_contain_text("quiet")

        # Off the console, whose page would go on refreshing after its session has run out.
        look("live-home", "/")
        site.clock.now = at("2021-04-03T04:30")
        wait_until(lambda: call("GET", f"{ROAD}/scores/2021-04-02").is_success)
        for phone in phones:
            sign_in(phone)
        scored = look("live-score", "/operator/corridors/freeway/scores/2021-04-02")
        expect(scored.locator("#leads tbody tr")).to_have_count(4)
    found = call("GET", f"{ROAD}/scores/2021-04-02").json()
    assert found["in_advance"]
    assert found["by_lead"][0]["mean_error_min"] < found["by_lead"][0]["uncorrected_mean_error_min"]
