import re

from tests.support.corridors import plain_road, queue
from tests.support.site import SATURDAY, SUNDAY, TOMEI

PAGE = "/routes/tomei-inbound/forecasts"


def test_anyone_can_view_a_forecast_without_a_cookie(site):
    site.respond()
    page = site.anyone.get(f"{PAGE}/{SATURDAY}?entry=gotemba")
    assert "1 answer has gone into" in page.text
    assert "Example data" in page.text
    assert "set-cookie" not in page.headers
    assert page.headers["cache-control"].startswith("public")


def test_a_date_without_a_forecast_says_so_and_offers_the_nearest(sqlite_site):
    page = sqlite_site.anyone.get(f"{PAGE}/2027-08-05")
    assert page.status_code == 404
    assert "There is no forecast for this date." in page.text
    assert f"{PAGE}/{SATURDAY}" in page.text


def test_the_calendar_labels_delay_and_holidays(sqlite_site):
    text = sqlite_site.anyone.get("/routes/tomei-inbound").text
    assert text.count("<span>Heavy</span>") == text.count("Up to +70 min") == 8
    assert "Mountain Day" in text


def test_far_dates_are_reached_from_the_calendar(sqlite_site):
    for date in ("2027-10-01", "2028-01-01", "2028-05-03"):
        sqlite_site.operator.put(f"{TOMEI}/baselines/{date}", json={"demand_vph": [0] * 24})
    assert "?since=2028-05-01" in sqlite_site.anyone.get("/routes/tomei-inbound").text
    assert (
        f"{PAGE}/2028-05-03"
        in sqlite_site.anyone.get("/routes/tomei-inbound?since=2028-05-01").text
    )


def test_an_empty_installation_says_so(open_site, database_url):
    assert (
        "No forecast has been published"
        in open_site(database_url, example=False).anyone.get("/").text
    )


def test_names_stay_text_on_every_page_and_in_the_calendar_file(sqlite_site):
    name = {"en": '<script>"x"</script>;,%(a)s{{7*7}}'}
    stops = [stop | {"name": name} for stop in plain_road()["interchanges"]]
    road = "/api/v1/corridors/plain"
    sqlite_site.operator.put(road, json=plain_road(name=name, interchanges=stops))
    sqlite_site.operator.put(f"{road}/baselines/{SATURDAY}", json=queue(("9:00", 0), ("10:00", 0)))
    driver = sqlite_site.driver()
    driver.plan(route="plain", entry="west", exit="east")
    paths = ["/", "/routes/plain/plan", f"/routes/plain/forecasts/{SATURDAY}"]
    for path in [*paths, driver.path, f"{driver.path}/compare"]:
        text = driver.client.get(path).text
        assert "&lt;script&gt;&#34;x&#34;&lt;/script&gt;;,%(a)s{{7*7}}" in text
        assert "<script" not in text
        assert "Example data" not in text or path == "/"
    assert "</script>\\;\\,%(a)s" in driver.client.get(f"{driver.path}/calendar.ics").text


def test_a_drivers_pages_weigh_under_100_kb_even_with_96_slots(sqlite_site):
    road = "/api/v1/corridors/plain"
    sqlite_site.operator.put(road, json=plain_road(slot_minutes=15))
    for date in (SATURDAY, SUNDAY, "2027-08-09", "2027-08-10"):
        baseline = queue(("9:00", 0), ("15:00", 40), ("23:00", 0))
        sqlite_site.operator.put(f"{road}/baselines/{date}", json=baseline)
    driver = sqlite_site.driver()
    driver.client.headers["Accept-Language"] = "ja"
    driver.plan(route="plain", entry="west", exit="east")
    driver.choose("12:00", SUNDAY)
    pages = ["/", f"/routes/plain/plan?date={SATURDAY}", f"/routes/plain/forecasts/{SATURDAY}"]
    for path in [*pages, driver.path, f"{driver.path}/compare"]:
        page = driver.client.get(path).raise_for_status()
        assets = set(re.findall(r'"(/static/[^"]+)"', page.text))
        unpacked = [page.content, *(driver.client.get(asset).content for asset in assets)]
        assert sum(map(len, unpacked)) < 100_000, path


def test_pages_allow_nothing_inline_and_personal_ones_are_private(sqlite_site):
    driver = sqlite_site.driver()
    for page in (
        driver.plan(),
        driver.client.get(driver.path),
        sqlite_site.console().get("/operator"),
    ):
        assert page.headers["content-security-policy"].startswith("default-src 'none'")
        assert "unsafe" not in page.headers["content-security-policy"]
        assert page.headers["cache-control"].startswith("private")
