"""Advice, coming back, and the what-if and behaviour pages in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from models.behaviour import Behaviour
from tests.support.behaviour import store_logit_choices
from tests.support.browser import check_console_page, check_page, sign_in
from tests.support.servers import serving_in_thread
from tests.support.site import SATURDAY, TOMEI

BASE = "/operator/corridors/tomei-inbound"
PLAN = f"/routes/tomei-inbound/plan?date={SATURDAY}&slot=17:00&entry=gotemba&exit=tokyo"


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_a_driver_takes_advice_and_comes_back(open_page, sqlite_site, locale):
    with serving_in_thread(sqlite_site.app) as server:
        page = open_page(server, locale=locale)
        page.goto(PLAN)
        page.click("#go")
        page.click("#deadline summary")
        page.select_option("#arrive_by", "18:00")
        page.locator("#deadline button").click()
        expect(page.locator(".advice button span")).to_have_count(6)
        check_page(page, "advice")
        page.locator(".advice button").first.click()
        expect(page.locator(".panel")).to_contain_text(re.compile("12:00–13:00|12時台"))
        drop = {"date": SATURDAY, "start": "12:00", "end": "13:00", "capacity_vph": 2000}
        sqlite_site.operator.post(f"{TOMEI}/capacity-drops", json=drop | {"reason": "Roadworks"})
        page.reload()
        check_page(page, "coming-back")
        page.locator("#since a").click()
        expect(page.locator("#advice")).to_be_visible()


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_an_operator_simulates_and_fits(open_page, sqlite_site, locale):
    store_logit_choices(sqlite_site, Behaviour(), 1000, date="2027-08-29")
    with serving_in_thread(sqlite_site.app) as server:
        page = open_page(server, locale=locale)
        sign_in(page)
        page.goto(f"{BASE}/what-if")
        for name, text in {"start": "14:00", "end": "15:00", "capacity_vph": "3300"}.items():
            page.fill(f"[name='capacity_drops.0.{name}']", text)
        page.fill("[name='suggest_tolls.cap']", "15")
        page.click("[name=suggest]")
        expect(page.locator("figure")).to_have_count(4)
        check_console_page(page, "what-if")
        page.click("form.notice button")
        expect(page.locator(".drops li")).to_have_count(1)
        check_console_page(page, "what-if-applied")
        page.click(".drops button")
        expect(page.locator(".drops li")).to_have_count(0)

        page.goto(f"{BASE}/behaviour")
        page.click("form[action$='/fit'] button")
        expect(page.locator("form[action$='/reset']")).to_be_visible()
        check_console_page(page, "behaviour")
