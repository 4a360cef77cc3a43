"""Trust on Taiwan's Freeway 1, from public data that the repository does not hold.

The drivers are simulated, and so is their effect: each real delay shrinks or grows by the share
by which their moves would change the forecast one.
"""

import datetime as dt
import gzip

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.test_a_real_road import FILE, ROAD, SET, at
from tests.support.behaviour import store_choices
from tests.support.browser import check_console_page, sign_in
from tests.support.servers import serving_in_thread
from tests.support.site import column

pytestmark = pytest.mark.skipif(not FILE.exists(), reason="The public detector data are not here")
FIRST_THURSDAY, WEEKS = dt.date(2021, 3, 25), 7
FREE_KMH, FIRST_KM = 105, 117


def crowd_for(rng, forecast):
    """Of those who plan for a delay of over 10 min, 28 % take a slot with less than half of it."""
    delay_min = np.array(column(forecast, "trip_min")) - forecast["trip_free_flow_min"]
    choices = []
    for planned in rng.normal(26, 9, 300).clip(0, 47).astype(int).tolist():
        quicker = np.flatnonzero(delay_min < delay_min[planned] / 2)
        moves = delay_min[planned] > 10 and quicker.size and rng.random() < 0.28
        choices.append((planned, int(rng.choice(quicker)) if moves else planned))
    return choices


def delay_shares(site, date):
    """By slot, what is left of the delay if 30 % of all vehicles move as the crowd says."""
    path = f"{ROAD}/parameters/{date}"
    site.operator.put(path, json={"alpha_max": 0, "gamma": 1}).raise_for_status()
    moved = site.anyone.get(f"{ROAD}/forecasts/{date}").json()
    site.operator.put(path, json={}).raise_for_status()
    minutes = [column(moved, "trip_min"), column(moved, "baseline_trip_min")]
    after_min, before_min = np.maximum(np.array(minutes) - moved["trip_free_flow_min"], 1)
    return after_min / before_min


def with_moves(row, shares):
    time, km, speed = row.split(",")
    if time[:10] not in shares or not speed or float(speed) >= FREE_KMH:
        return row
    entered_h = int(time[11:13]) + int(time[14:16]) / 60 - (float(km) - FIRST_KM) / FREE_KMH
    share = shares[time[:10]][max(int(2 * entered_h), 0)]
    return f"{time},{km},{1 / (1 / FREE_KMH + share * (1 / float(speed) - 1 / FREE_KMH)):.1f}"


def test_a_followed_road_learns_to_trust_its_crowd_and_the_console_says_why(
    open_page, open_site, tmp_path
):
    site = open_site(f"sqlite:///{tmp_path / 'test.db'}", example=False)
    header, *rows = gzip.decompress(FILE.read_bytes()).decode().splitlines()
    call, rng = site.operator.request, np.random.default_rng(0)

    def pass_until(date, since="", shares=()):
        site.clock.now = at(f"{date}T05:00")
        measured = (with_moves(row, shares) for row in rows if str(since) <= row < str(date))
        files = {"file": ("readings.csv", "\n".join([header, *measured]))}
        call("POST", f"{SET}/imports?timezone=Asia/Taipei", files=files).raise_for_status()
        site.clock.advance(minutes=11)
        site.app.state.jobs.run_due()

    pass_until(FIRST_THURSDAY)
    call("PUT", f"{SET}/corridors/freeway?slot_minutes=30&name=Freeway 1").raise_for_status()
    call("PUT", f"{ROAD}/following", json={"set": "freeway", "days_ahead": 4}).raise_for_status()
    gammas = []
    for week in range(WEEKS):
        thursday, shares = FIRST_THURSDAY + dt.timedelta(weeks=week), {}
        for date in (str(thursday + dt.timedelta(ahead)) for ahead in (1, 2, 3)):
            shown = site.anyone.get(f"{ROAD}/forecasts/{date}").json()
            ends = shown["entry"], shown["exit"]
            store_choices(site, date, crowd_for(rng, shown), corridor="freeway", ends=ends)
            shares[date] = delay_shares(site, date)
        pass_until(thursday + dt.timedelta(weeks=1), thursday, shares)
        trust = call("GET", f"{ROAD}/trust").json()
        gammas.append(trust["effective"]["gamma"])

    # Two of the dates fall in a gap of the file.
    assert trust["scored_dates"] == 3 * WEEKS - 2
    assert gammas[0] < 0.1 < 0.3 < gammas[-1]
    with serving_in_thread(site.app) as server:
        for locale in ("ja-JP", "en-GB"):
            page = open_page(server, locale=locale)
            sign_in(page)
            page.goto(f"/operator/corridors/freeway/dates/{trust['dates'][0]['date']}")
            check_console_page(page, "trust-date")
            page.click("#trust a")
            check_console_page(page, "trust")
        expect(page.locator("#trust")).to_contain_text("% of the traffic")
        expect(page.locator("#evidence")).to_contain_text(f"dates: {trust['scored_dates']}")
        expect(page.locator("#helped")).to_contain_text("Responses have helped.")
        expect(page.get_by_text("gamma")).to_be_hidden()
