"""What one network or one device can do to the example."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest

from app.base.db.copying import copy_database
from app.base.db.engine import Database
from app.console.maintenance.counts import rebuild_sums, wrong_sums
from app.console.moderation.retention import apply_retention
from app.forecasting.forecasts.tables import CountRow
from models.influence.weights import shared_weight
from tests.support.crowds import Answer, send
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column

OTHER_DATES = [SATURDAY, "2027-08-14", "2027-08-15", "2027-08-21", "2027-08-22"]


def moved_min(site, date=SUNDAY):
    forecast = site.forecast(date)
    return np.abs(np.subtract(column(forecast), column(forecast, "baseline_trip_min"))).max()


def summary(site, date=SUNDAY):
    return site.operator.get(f"{TOMEI}/reports/{date}").json()["summary"]


def checked_weights(site):
    counted = [row for row in site.responses() if row.status == "counted" and not row.ended_at]
    touched = {row: {row.planned_date, row.chosen_date or row.planned_date} for row in counted}
    load = Counter((row.network, date) for row in counted for date in touched[row])
    weights = [row.weight for row in counted]
    assert weights == [
        shared_weight(max(load[r.network, d] for d in touched[r]), 2) if r.network else 1
        for r in counted
    ]
    return weights


def test_clearing_cookies_gains_nothing_after_the_second_time(site):
    for number in range(12):
        driver = site.driver(f"198.51.100.{number}")
        driver.plan(date=SUNDAY, slot="16:00")
        driver.choose("10:00", SUNDAY)
        assert 1 < moved_min(site) <= 6
    forecast = site.forecast(SUNDAY)
    assert (forecast["respondents"], forecast["weight"]) == (12, 2)


def test_nor_does_moving_in_from_other_dates(site):
    send(site, [Answer("one", 9, 16, date) for date in OTHER_DATES * 6])
    assert 1 < moved_min(site) <= 6
    assert (summary(site)["respondents"], summary(site)["moved_in"]) == (0, 30)
    page = site.console().get(f"/operator/corridors/tomei-inbound/dates/{SUNDAY}")
    assert "Moved in: 30" in page.text
    assert (
        "30 answers have gone" in site.anyone.get(f"/routes/tomei-inbound/forecasts/{SUNDAY}").text
    )


def test_one_device_on_many_networks_and_dates_drives_once_on_a_date(open_site, database_url):
    site = open_site(database_url, plan_interval_minutes=0)
    first = site.driver()
    for number, date in enumerate([SUNDAY, *OTHER_DATES]):
        driver = site.driver(f"198.51.{number}.1")
        driver.client.cookies = first.client.cookies
        driver.plan(date=date, slot="16:00")
        driver.choose("16:00", SATURDAY if date == SUNDAY else SUNDAY)
    assert summary(site)["moved_in"] == 1
    assert moved_min(site) <= 6


def test_partners_keep_their_weight_and_their_share_is_shown(site):
    key = site.operator.post("/api/v1/partner-keys", json={"partner": "Navi"}).json()["key"]
    for number in range(6):
        body = {"respondent": f"r{number}", "entry": "gotemba", "exit": "tokyo"}
        body["planned"] = f"{SUNDAY}T17:00"
        site.anyone.post(
            f"{TOMEI}/responses", json=body, headers={"Authorization": f"Bearer {key}"}
        )
    send(site, [Answer("one", 12, 12)] * 4)
    assert [summary(site)[name] for name in ("respondents", "weight", "partners")] == [10, 8, 6]
    page = site.console().get(f"/operator/corridors/tomei-inbound/dates/{SUNDAY}").text
    assert "Partners’ share: 75" in page


def test_the_weight_is_a_setting(open_site, database_url):
    site = open_site(database_url, network_weight=100)
    send(site, [Answer("one", 12, 12)] * 4)
    assert site.forecast(SUNDAY)["weight"] == 4


def test_weights_follow_any_run_of_answers_withdrawals_and_exclusions(site):
    rng, dates = random.Random(1), [SUNDAY, *OTHER_DATES[:2]]
    drivers = [site.driver(f"198.51.{number % 2}.{number}") for number in range(14)]
    for step in range(60):
        driver = rng.choice(drivers)
        if driver.path is None or rng.random() < 0.3:
            driver.plan(date=rng.choice(dates), slot=f"{rng.randrange(10, 22)}:00")
        elif rng.random() < 0.8:
            driver.choose(f"{rng.randrange(10, 22)}:00", rng.choice(dates))
        else:
            driver.client.post(f"{driver.path}/withdraw")
        if step == 30:
            site.operator.post(f"{TOMEI}/exclusions", json={"date": SUNDAY}).raise_for_status()
        if step == 45:
            site.operator.delete(f"{TOMEI}/exclusions/1").raise_for_status()
        weights = checked_weights(site)
    assert min(weights) < 1
    assert wrong_sums(site.context) == {"tomei-inbound": 0}


def test_drivers_a_partner_and_an_operator_at_once_leave_weights_and_sums_right(site):
    def visit(number):
        rng, first = random.Random(number), site.driver(f"198.51.{number % 3}.{number}")
        # The same device, a moment later on another network.
        second = site.driver(f"198.51.{(number + 1) % 3}.{number}")
        second.client.cookies = first.client.cookies
        replies = [
            driver.plan(date=date, slot=f"{rng.randrange(10, 23)}:00")
            for driver, date in ((first, SUNDAY), (second, SATURDAY))
        ]
        replies.append(first.choose(f"{rng.randrange(10, 23)}:00", rng.choice(OTHER_DATES[1:3])))
        replies.append(site.respond(f"r{number % 4}", "16:00", f"{SUNDAY}T{number:02}:00"))
        if number % 5 == 4:
            made = site.operator.post(f"{TOMEI}/exclusions", json={"date": SATURDAY})
            if made.status_code != 409:
                replies += [made, site.operator.delete(f"{TOMEI}/exclusions/{made.json()['id']}")]
        return {reply.status_code for reply in replies}

    with ThreadPoolExecutor(8) as pool:
        assert set().union(*pool.map(visit, range(24))) == {200, 201}
    assert min(checked_weights(site)) < 1
    assert wrong_sums(site.context) == {"tomei-inbound": 0}


def test_counts_are_verified_and_rebuilt_after_the_networks_are_forgotten(site):
    send(site, [Answer("one", 16, 10)] * 5 + [Answer("two", 9, 16, SATURDAY)] * 3)
    before = column(site.forecast(SUNDAY))
    site.clock.advance(days=100)
    apply_retention(site.context)
    assert {row.network for row in site.responses()} == {None}
    assert wrong_sums(site.context) == {"tomei-inbound": 0}
    with site.context.database.write() as session:
        session.query(CountRow).update({"weight": CountRow.responses})
    assert rebuild_sums(site.context) == {"tomei-inbound": 2}
    assert column(site.forecast(SUNDAY)) == before


@pytest.mark.parametrize(
    ("planned", "chosen", "sign"), [("16:00", "10:00", -1), ("10:00", "16:00", 1)]
)
def test_a_large_move_either_way_is_warned_of_while_it_lasts(site, planned, chosen, sign):
    def concerns():
        return [each["subject"] for each in site.operator.get("/api/v1/concerns").json()]

    for number in range(12):
        assert number > 3 or not (concerns() or summary(site)["move_is_large"])
        site.respond(f"r{number}", planned, chosen, SUNDAY)
    assert sign * summary(site)["largest_move_min"] >= 15
    assert concerns() == [f"tomei-inbound:{SUNDAY}"]
    assert (
        "large-move" in site.console().get(f"/operator/corridors/tomei-inbound/dates/{SUNDAY}").text
    )
    site.operator.post(f"{TOMEI}/exclusions", json={"source": "api"})
    assert concerns() == []


def test_a_large_move_is_warned_of_again_after_a_backup_from_before_it_is_restored(site, tmp_path):
    with closing(Database(f"sqlite:///{tmp_path}/backup.db")) as backup:
        copy_database(site.context.database, backup)
        for _ in range(2):
            assert site.operator.get("/api/v1/concerns").json() == []
            for number in range(15):
                site.respond(f"r{number}", "16:00", "10:00", SUNDAY)
            assert len(site.operator.get("/api/v1/concerns").json()) == 1
            copy_database(backup, site.context.database, replace=True)


def test_a_dates_filter_has_those_who_moved_in(site):
    send(
        site, [Answer("one", 9, 16, SATURDAY), Answer("two", 9, 9), Answer("one", 9, 16, SATURDAY)]
    )
    send(site, [Answer("three", 9, 9, SATURDAY, SATURDAY)])

    def listed(**query):
        return site.operator.get(f"{TOMEI}/responses", params=query).json()

    first = listed(date=SUNDAY, limit=2)
    both_pages = first["responses"] + listed(date=SUNDAY, before=first["before"])["responses"]
    assert [row["network"] for row in both_pages] == ["one", "two", "one"]
    assert [row["network"] for row in listed(planned_date=SUNDAY)["responses"]] == ["two"]
    page = site.console().get(f"/operator/corridors/tomei-inbound/responses?date={SUNDAY}")
    assert '<dd id="counted">3</dd>' in page.text
    site.operator.post(f"{TOMEI}/exclusions", json={"date": SUNDAY, "network": "one"})
    assert (summary(site)["moved_in"], summary(site)["excluded"]) == (0, 2)
