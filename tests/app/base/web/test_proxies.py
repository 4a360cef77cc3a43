import pytest
from pydantic import ValidationError

from app.base.settings import Settings
from app.console.moderation.retention import apply_retention
from tests.support.databases import counts_equal_a_recount
from tests.support.shortcuts import quick_client
from tests.support.site import TOKEN, TOMEI, inputs_of

PROXY = "10.0.0.5"


def plan_through(site, proxy, drivers, header="198.51.{}.7", slot=None):
    """Each from a network of their own, and at times as spread as an honest crowd's."""
    for number in range(drivers):
        driver = site.driver(proxy)
        if header:
            driver.client.headers["X-Forwarded-For"] = header.format(number)
        driver.plan(slot=slot or f"{6 + number % 16:02}:00")
    return driver


def weight(site):
    return sum(r.weight for r in site.responses() if r.status == "counted" and not r.ended_at)


def concerns(site):
    return {c["kind"]: c["summary"] for c in site.operator.get("/api/v1/concerns").json()}


def release(site, **wanted):
    return site.operator.post(f"{TOMEI}/releases", json=wanted).json()["responses"]


@pytest.mark.parametrize(
    ("setting", "peer", "header", "full"),
    [
        ("", "127.0.0.1", "198.51.{}.7", True),
        ("", "::1", "198.51.{}.7:4711", True),
        ("", "::ffff:127.0.0.1", "[2001:db8:{}::1]:4711", True),
        ("", "127.0.0.1", "198.51.{}.7, 203.0.113.9", False),
        ("", "127.0.0.1", "198.51.{}.7, 127.0.0.1", False),
        ("", "127.0.0.1", "nobody-{}", False),
        ("", PROXY, "198.51.{}.7", False),
        ("none", "127.0.0.1", "198.51.{}.7", False),
        ("10.0.0.0/8", PROXY, "198.51.{}.7, 10.0.0.6", True),
        ("10.0.0.0/8", PROXY, "198.51.{}.7, 203.0.113.9", False),
        ("*", PROXY, "198.51.{}.7, 203.0.113.9", True),
    ],
)
def test_only_what_a_trusted_proxy_wrote_is_believed(
    open_site, tmp_path, setting, peer, header, full
):
    site = open_site(f"sqlite:///{tmp_path}/test.db", trusted_proxies=setting)
    plan_through(site, peer, 4, header)
    assert weight(site) == (4 if full else 2)


def test_a_setting_that_names_no_address_is_refused():
    with pytest.raises(ValidationError):
        Settings(trusted_proxies="nginx")


@pytest.mark.parametrize(("setting", "status"), [("", 429), ("127.0.0.1", 303)])
def test_only_a_named_proxy_gives_each_sender_tries_of_their_own(
    open_site, tmp_path, setting, status
):
    site = open_site(f"sqlite:///{tmp_path}/test.db", example=False, trusted_proxies=setting)
    client = quick_client(site.app, client=("127.0.0.1", 1), follow_redirects=False)
    for number, token in enumerate(["wrong"] * 5 + [TOKEN]):
        forwarded = {"X-Forwarded-For": f"198.51.{number}.7"}
        reply = client.post("/operator/sign-in", data={"token": token}, headers=forwarded)
    assert reply.status_code == status


def test_responses_through_an_unnamed_proxy_are_reported_and_released_whole(site, database_url):
    last = plan_through(site, PROXY, 62)
    assert weight(site) <= 2
    assert PROXY in (summary := concerns(site)["untrusted_proxy"])
    assert "(62)" in summary
    assert "PEAKSHIFT_TRUSTED_PROXIES" in summary

    console, listed = site.console(), "/operator/corridors/tomei-inbound/responses"
    assert f"{listed}?proxy={PROXY}" in console.get("/operator").text
    page = console.get(f"{listed}?proxy={PROXY}")
    assert "Release with full weight (62)" in page.text
    for _ in range(2):
        console.post(
            f"{listed}/release?proxy={PROXY}", data={"last_id": inputs_of(page)["last_id"]}
        )
    last.choose("13:00")
    assert (weight(site), site.forecast()["respondents"], concerns(site)) == (62, 62, {})
    assert counts_equal_a_recount(database_url)


def test_a_release_of_all_believes_only_proxies_that_are_trusted_by_now(open_site, database_url):
    site = open_site(database_url, address_ceiling=3)
    plan_through(site, PROXY, 5)
    plan_through(site, "203.0.113.9", 4, "198.18.{}.7")
    restarted = open_site(database_url, example=False, trusted_proxies=PROXY)
    assert release(restarted) == 5 + 1
    assert weight(restarted) == 5 + 2


def test_a_release_leaves_one_network_its_share_and_holds_a_script(sqlite_site):
    plan_through(sqlite_site, PROXY, 4, "198.18.0.{}")
    release(sqlite_site, proxy=PROXY)
    assert weight(sqlite_site) == 2
    plan_through(sqlite_site, PROXY, 40, slot="03:00")
    release(sqlite_site, proxy=PROXY)
    assert weight(sqlite_site) == 2
    assert "held_answers" in concerns(sqlite_site)


def test_a_proxy_that_names_nobody_shows_at_the_ceiling(open_site, tmp_path):
    site = open_site(f"sqlite:///{tmp_path}/test.db", address_ceiling=2)
    plan_through(site, "127.0.0.1", 3, header=None)
    assert "X-Forwarded-For" in concerns(site)["crowded_address"]


def test_a_proxys_address_is_forgotten_with_the_rest(sqlite_site):
    plan_through(sqlite_site, PROXY, 1)
    sqlite_site.clock.advance(days=100)
    apply_retention(sqlite_site.context)
    (row,) = sqlite_site.responses()
    assert (row.proxy, row.claimed_address_hash, row.claimed_network) == (None, None, None)
