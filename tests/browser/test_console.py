"""An operator's holiday in Chromium."""

import datetime as dt

import pytest
from playwright.sync_api import expect

from app.console.example.synthetic import add_synthetic_responses
from tests.support.browser import DESK, check_console_page, sign_in
from tests.support.corridors import plain_road
from tests.support.crowds import script, send
from tests.support.servers import serving_in_thread
from tests.support.site import SATURDAY, SUNDAY, TOMEI

CHUO = {
    "name.en": "Chuo Expressway", "name.ja": "中央道 上り", "id": "chuo",
    "bottlenecks.0.name.en": "Kobotoke", "bottlenecks.0.km": "40",
    "bottlenecks.0.capacity_vph": "3000",
    "sections.0.from_km": "100", "sections.0.to_km": "40",
    "sections.0.free_speed_kmh": "60", "sections.0.queue_density_vpkm": "150",
    "interchanges.0.name.en": "Katsunuma", "interchanges.0.km": "100",
    "interchanges.1.name.en": "Hachioji", "interchanges.1.km": "26",
}  # fmt: skip
ANNOUNCED = {"date": SATURDAY, "start": "13:00", "peak": "18:00", "peak_km": "35", "end": "25:00"}


def fill(page, values):
    for name, text in values.items():
        page.locator(f"[name='{name}']").fill(text)


def upload(page, text):
    file = {"name": "file.csv", "mimeType": "text/csv", "buffer": text.encode("cp932")}
    page.set_input_files("#file", file)
    page.locator("form[enctype] button").click()


def test_an_operator_runs_a_holiday(open_page, site):
    with serving_in_thread(site.app) as server:
        page = open_page(server, viewport=DESK)
        page.clock.install()
        sign_in(page)
        page.get_by_role("link", name="Create a corridor").click()
        fill(page, CHUO)
        page.get_by_role("button", name="Save").click()
        page.get_by_role("link", name="Publish a baseline").click()
        fill(page, ANNOUNCED)
        page.get_by_role("button", name="Preview", exact=True).click()
        page.get_by_role("button", name="Publish 1 date").click()
        expect(page.locator("#respondents")).to_have_text("0")

        phone = open_page(server)
        phone.goto(f"/routes/chuo/plan?date={SATURDAY}&entry=katsunuma&exit=hachioji&slot=17:00")
        phone.get_by_role("button", name="Continue with 17:00").click()
        phone.get_by_role("button", name="Keep my time").click()
        page.clock.fast_forward(10_000)
        expect(page.locator("#respondents")).to_have_text("1")

        site.clock.advance(days=4)
        sign_in(page)
        page.goto("/operator/corridors/chuo/scores")
        # Due at 18:30, the first slot meets a tail of 34.48 km: 60 + 2 × 34.48 = 129.0 min.
        rows = "2027/8/7,17時,Katsunuma,Kobotoke,160\n2027/8/7,18時,Katsunuma,Kobotoke,120\n"
        upload(page, f"日付,時間帯,流入IC,流出IC,所要時間\n{rows}")
        expect(page.get_by_role("heading", name="Forecasts made in advance")).to_be_visible()
        page.get_by_role("link", name="Saturday 7 August 2027").click()
        largest = page.locator("#errors tr", has_text="Largest error").locator("td")
        expect(largest.first).to_have_text("31.0")


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_every_page_fits_and_passes_axe(open_page, open_site, tmp_path, locale):
    site = open_site(f"sqlite:///{tmp_path}/db", address_ceiling=1)
    add_synthetic_responses(site.context, "tomei-inbound", dt.date.fromisoformat(SATURDAY), 148, 1)
    for _ in range(3):
        site.driver(headers={"Referer": "https://roads.example/jams"}).plan()
    site.operator.post(f"{TOMEI}/exclusions", json={"first_id": 151, "reason": "A test"})
    for number in range(11):
        site.operator.put(f"/api/v1/corridors/road-{number}", json=plain_road(id=None))
    send(site, script(lambda: (17, 12), answers=10))
    for number in range(10):
        site.respond(f"r{number}", "10:00", f"{SUNDAY}T16:00")
    site.clock.advance(days=4)
    sample = site.operator.get(f"{TOMEI}/samples/actuals").content
    site.operator.post(f"{TOMEI}/actuals", files={"file": sample})
    base = "/operator/corridors/tomei-inbound"
    with serving_in_thread(site.app) as server:
        page = open_page(server, locale=locale)
        page.goto("/operator")
        check_console_page(page, "sign-in")
        sign_in(page)
        for name, path in {
            "overview": "/operator",
            "dates": base,
            "date": f"{base}/dates/{SATURDAY}?entry=gotemba",
            "held": f"{base}/dates/{SUNDAY}",
            "edit": f"{base}/edit",
            "parameters": f"{base}/parameters",
            "responses": f"{base}/responses?source=web",
            "scores": f"{base}/scores",
            "score": f"{base}/scores/{SATURDAY}",
            "audit": "/operator/audit",
            "publish": f"{base}/publish",
        }.items():
            assert page.goto(path).ok
            check_console_page(page, f"console-{name}")
        upload(page, "date,start,peak,peak_km,end\n2027-08-14,13:00,,far,25:00")
        check_console_page(page, "console-publish-error")
        upload(page, "date,start,peak,peak_km,end\n2027-08-14,13:00,,35,25:00")
        check_console_page(page, "console-preview")
        page.goto("/operator/keys")
        page.fill("#partner", "Route planner")
        page.locator("main form button").first.click()
        check_console_page(page, "console-keys")
