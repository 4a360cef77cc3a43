"""The driver's journey in Chromium, against the real command."""

import re
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.support.browser import DESK, check_page
from tests.support.example import serving_example
from tests.support.site import TOMEI, column


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    with serving_example(tmp_path_factory.mktemp("example")) as server:
        yield server


def fill_in_plan(page, exit="tokyo", date=-1):
    if page.locator("#trip").count():
        page.click("#date summary")
    day = page.locator(".dates button").nth(date)
    value = day.get_attribute("value")
    day.click()
    page.select_option("#entry", "gotemba")
    page.select_option("#exit", exit)
    page.click("#slot button[value='17:00']")
    page.wait_for_load_state()
    return value


def test_a_driver_answers_without_javascript(open_page, tmp_path, database_url):
    with serving_example(tmp_path, database_url=database_url) as server:
        page = open_page(server, java_script_enabled=False)
        page.goto("/")
        page.get_by_role("link", name="Plan my trip").first.click()
        date = fill_in_plan(page)
        expect(page.locator(".figure")).to_have_text("About 2 h 8 min")
        page.get_by_text("Earlier hours").click()
        page.click(f".grid button[value='{date}T12:00']")
        expect(page.get_by_text("Your change saves 1 h 4 min.")).to_be_visible()

        page.reload()
        page.go_back()
        page.go_forward()
        with page.expect_download() as download:
            page.get_by_role("link", name="Add to my calendar").click()
        assert b"BEGIN:VEVENT" in download.value.path().read_bytes()
        rest = f"{TOMEI}/forecasts/{date}?entry=gotemba"
        forecast = page.request.get(rest).json()
        assert forecast["respondents"] == 1
        assert column(forecast)[18] < column(forecast, "baseline_trip_min")[18] - 1

        page.get_by_role("button", name="Withdraw my plan").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Your plan is withdrawn")
        assert page.request.get(rest).json()["respondents"] == 0


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_every_page_fits_a_phone_and_passes_axe(open_page, example, locale):
    page = open_page(example, locale=locale)
    page.goto("/")
    expect(page.locator("html")).to_have_attribute("lang", locale[:2])
    check_page(page, "home")
    page.locator(".roads .secondary").first.click()
    check_page(page, "road")
    page.locator(".calendar a").last.click()
    check_page(page, "forecast")
    page.click("#plan")
    check_page(page, "plan")
    fill_in_plan(page, exit="susono")
    check_page(page, "plan-error")
    fill_in_plan(page, exit="atsugi")
    check_page(page, "plan-misses")
    fill_in_plan(page)
    check_page(page, "compare")
    page.locator(".grid button[value$='T14:00']").nth(1).click()
    page.click("#subscribe summary")
    page.click("#share summary")
    check_page(page, "result")
    result = page.url

    stranger = open_page(example, locale=locale)
    stranger.goto(result)
    check_page(stranger, "shared")
    stranger.goto("/routes/tomei-inbound/plan")
    check_page(stranger, "plan-dates")
    stranger.context.clear_cookies()
    stranger.goto("/routes/tomei-inbound/plan?cookie=sent")
    check_page(stranger, "no-cookie")

    for date in (1, 2, 3, -2):
        page.goto("/routes/tomei-inbound/plan")
        fill_in_plan(page, date=date)
    expect(page.locator("form[action$='/edit']")).to_be_visible()
    check_page(page, "too-soon")
    page.goto("/")
    check_page(page, "home-with-plans")
    page.goto(result)
    page.locator("button.danger").click()
    check_page(page, "withdrawn")
    for name, path in {
        "no-forecast": "/routes/tomei-inbound/forecasts/2001-01-01",
        "404": "/x",
    }.items():
        page.goto(path)
        check_page(page, name)


def test_the_api_docs_work_offline(open_page, example):
    page = open_page(example, viewport=DESK)
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto("/docs")
    expect(page.locator("[data-path='/api/v1/scenarios/revise']")).to_be_visible()
    assert [url for url in requested if not url.startswith((example.url, "data:"))] == []


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_a_plan_survives_an_outage(open_page, tmp_path, locale):
    with serving_example(tmp_path) as server:
        page = open_page(server, locale=locale, expected_status=503)
        page.goto("/routes/tomei-inbound/plan")
        with closing(sqlite3.connect(tmp_path / "peakshift.db")) as other:
            other.execute("BEGIN IMMEDIATE")
            fill_in_plan(page)
            expect(page.locator("input[type=hidden][name=slot]")).to_have_value("17:00")
        check_page(page, "outage")
        page.locator("main form button").click()
        expect(page.locator(".figure")).to_contain_text(re.compile("2 h 8 min|2時間8分"))
