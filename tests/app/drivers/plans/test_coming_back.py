"""Calendars, shared links, and what a page says of its forecast's source."""

import datetime as dt
import html
import re

from icalendar import Calendar

from tests.support.site import SATURDAY, SUNDAY, TOMEI, column

FORECAST = f"/routes/tomei-inbound/forecasts/{SATURDAY}"


def addresses(page):
    return [html.unescape(each) for each in re.findall('class="secret">([^<]+)', page.text)]


def preview(page):
    return dict(re.findall(r'property="og:(\w+)" content="([^"]*)"', html.unescape(page.text)))


def test_the_event_lasts_as_long_as_the_trip_and_reminds(sqlite_site):
    driver = sqlite_site.driver()
    page = driver.plan()
    (event,) = Calendar.from_ical(driver.client.get(f"{driver.path}/calendar.ics").content).events
    # It starts with the slot, halfway between the middles of this slot and the one before.
    minutes = round(sum(column(sqlite_site.forecast(), "trip_min")[16:18]) / 2)
    assert event.end - event.start == dt.timedelta(minutes=minutes)
    assert [alarm.TRIGGER / dt.timedelta(hours=1) for alarm in event.walk("VALARM")] == [-24, -1]
    assert f"Arrive around 19:{minutes - 120:02}–" in page.text


def test_a_subscription_follows_one_devices_plans_and_the_forecast(site):
    driver = site.driver()
    driver.plan(date=SUNDAY)
    driver.plan()
    site.driver().plan(slot="09:00")
    (address,) = addresses(driver.client.get("/"))

    def events():
        return Calendar.from_ical(site.anyone.get(address).content).events

    before = events()
    assert [event.start.day for event in before] == [7, 8]
    drop = {"date": SUNDAY, "start": "15:00", "end": "16:00", "capacity_vph": 2000}
    site.operator.post(f"{TOMEI}/capacity-drops", json=drop).raise_for_status()
    driver.client.post(f"{driver.path}/withdraw")
    (left,) = events()
    assert (left["uid"], left.end > before[1].end) == (before[1]["uid"], True)
    assert site.anyone.get(address).headers["cache-control"].startswith("private")
    assert site.anyone.get(address.replace("/calendars/", "/calendars/x")).status_code == 404


def test_a_shared_link_previews_in_its_senders_language_and_holds_no_plan(sqlite_site):
    driver = sqlite_site.driver()
    driver.client.headers["Accept-Language"] = "ja"
    driver.plan()
    _, link = addresses(driver.choose("12:00"))
    assert link == f"http://testserver{FORECAST}?entry=gotemba&exit=tokyo&preview=ja"
    page = sqlite_site.anyone.get(link)
    tags = preview(page)
    assert (tags["url"], "8月7日（土）の渋滞予測" in tags["title"]) == (link, True)
    assert sqlite_site.anyone.get(tags["image"]).headers["content-type"] == "image/png"
    assert "Plan my own trip" in page.text
    assert "set-cookie" not in page.headers
    elsewhere = sqlite_site.anyone.get(link, headers={"Host": "other.example"})
    assert preview(elsewhere)["url"].startswith("http://other.example/")


def test_a_plans_own_address_shows_another_device_only_the_trip(sqlite_site):
    driver = sqlite_site.driver()
    driver.plan(slot="17:00")
    driver.choose("12:00", SUNDAY)
    page = sqlite_site.driver().client.get(driver.path)
    assert "Plan my own trip" in page.text
    assert not re.search("17:00|Sat 7|/calendars/|Your ", page.text)
    assert not re.search("(?i)gotemba|12:00|/plans/", str(preview(page)))


def test_pages_name_the_issuer_and_the_last_change(open_site, database_url):
    site = open_site(database_url, issuer="Coast Roads", issuer_ja="海岸道路")
    site.clock.advance(minutes=95)
    site.respond()
    site.clock.advance(hours=1)
    page = site.anyone.get(FORECAST).text
    assert "Issued by Coast Roads." in page
    assert "last updated on Wed 4 Aug at 10:35." in page
    assert "Track record" not in page
    japanese = site.anyone.get(FORECAST, headers={"Accept-Language": "ja"}).text
    for words in ("海岸道路", "日本時間", "御殿場IC", "綾瀬バス停付近", "16時台"):
        assert words in japanese


def test_the_track_record_counts_only_forecasts_made_in_advance(site):
    forecast = column(site.forecast())
    site.clock.advance(days=5)
    site.operator.put(f"{TOMEI}/baselines/2027-08-05", json={"demand_vph": [0] * 24})

    def record(date, minutes):
        actuals = {"entry": "gotemba", "minutes": minutes}
        site.operator.put(f"{TOMEI}/actuals/{date}", json=actuals).raise_for_status()
        site.clock.advance(minutes=1)
        return " ".join(site.anyone.get("/routes/tomei-inbound").text.split())

    assert "Track record" not in record("2027-08-05", forecast)
    text = record(SATURDAY, [forecast[0] + 48, *forecast[1:]])
    assert "last 1 measured date: off by 2.0 min on average" in text
    assert "30 min or more on 1 of them" in text
    assert "off by 0.0 min" in record(SATURDAY, forecast)
