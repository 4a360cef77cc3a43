"""From a detector file to a driver's range, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import check_console_page, sign_in
from tests.support.roads import HEADER, Truth, as_csv, rows_of
from tests.support.servers import serving_in_thread

SET = "/operator/detectors/sim"
INTERCHANGES = {
    "name": "interchanges.csv",
    "mimeType": "text/csv",
    "buffer": "name,name_ja,km\nWest,西,1\nCentre,中央,6\nEast,東,11.3\nFar,遠,40".encode(),
}


def file_with_faults():
    rows = [
        (t, km, q / 2 if km == 3.1 else q, 0 if (km, t.day, t.hour) == (7.1, 3, 9) else v)
        for t, km, q, v in rows_of(Truth(days=10))
    ]
    data = as_csv(rows, HEADER.replace("speed_kmh", "speed"))
    return {"name": "simulated.csv", "mimeType": "text/csv", "buffer": data}


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_an_operator_goes_from_a_file_to_a_forecast(open_page, sqlite_site, locale):
    with serving_in_thread(sqlite_site.app) as server:
        page = open_page(server, locale=locale)
        sign_in(page)
        page.goto("/operator/detectors")
        page.fill("#set", "sim")
        page.fill("#timezone", "Asia/Tokyo")
        page.set_input_files("#file", file_with_faults())
        page.locator("form[enctype] button").click()
        expect(page.locator("#speed_unit-error")).to_be_visible()
        check_console_page(page, "detectors-unit")
        page.select_option("#speed_unit", "kmh")
        page.set_input_files("#file", file_with_faults())
        page.locator("form[enctype] button").click()
        expect(page.locator("#import .outcome")).to_contain_text("17,280")
        expect(page.locator("#import .account")).to_contain_text("Asia/Tokyo")
        check_console_page(page, "detectors-import")
        page.locator("#import .button").click()
        expect(page.locator("#stations tr:has(.alert) th")).to_have_text("3.1")
        for name, path in {
            "check": SET,
            "sets": "/operator/detectors",
            "plots": f"{SET}/plots",
            "cut": f"{SET}/hindcast?train_until=2025-06-08",
            "hindcast": f"{SET}/hindcast?from=2025-06-08&slot_minutes=30&minutes_ahead=0,30,60",
            "calibration": f"{SET}/calibration",
        }.items():
            assert page.goto(path).ok
            check_console_page(page, f"detectors-{name}")
        page.click("#save")
        page.set_input_files("#file", INTERCHANGES)
        page.locator("[name=read]").click()
        expect(page.locator("[id='interchanges.1.name.ja']")).to_have_value("中央")
        check_console_page(page, "corridor-names")
        page.click("#save")
        page.fill("#date", "2027-08-09")
        check_console_page(page, "detectors-forecast")
        page.locator("[value=preview]").click()
        check_console_page(page, "detectors-preview")
        page.locator("main form button").click()

        page.goto("/routes/sim/forecasts/2027-08-09")
        expect(page.locator(".usual")).to_contain_text(re.compile(r"\d[–～]\d"))
        expect(page.locator(".basis")).to_contain_text("2025-06-02")
        check_console_page(page, "forecast-with-range")
        page.goto(f"{SET}/forecast")
        page.locator("[value=actuals]").click()
        page.wait_for_url("**/corridors/sim/scores?done=saved")
