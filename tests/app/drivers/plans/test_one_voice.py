import pytest

from app.drivers.plans.device import COOKIE
from tests.support.site import SATURDAY, SUNDAY, inputs_of


def test_the_cookie_is_hidden_from_scripts_and_secure_behind_https(sqlite_site):
    plain = sqlite_site.anyone.get("/").headers["set-cookie"]
    assert "HttpOnly" in plain
    assert "SameSite=lax" in plain
    assert "Secure" not in plain
    assert "Secure" in sqlite_site.anyone.get("https://testserver/").headers["set-cookie"]


@pytest.fixture
def strict_site(open_site, database_url):
    """The paper's rule."""
    return open_site(database_url, plans_before_wait=1)


def test_a_fifth_plan_must_wait(site):
    driver, last = site.driver(), "2027-08-21"
    for date in (SATURDAY, SUNDAY, "2027-08-14", "2027-08-15"):
        assert driver.plan(date=date).status_code == 200
    site.clock.advance(minutes=10)
    refused = driver.plan(date=last)
    assert (refused.status_code, refused.headers["retry-after"]) == (429, "1200")
    assert "in 20 min" in refused.text
    assert site.forecast(last)["respondents"] == 0
    site.clock.advance(minutes=20)
    assert [driver.plan(date=date).status_code for date in (last, "2027-08-22")] == [200, 200]
    assert [site.forecast(date)["respondents"] for date in (SATURDAY, last)] == [1, 1]


def test_the_wait_is_a_setting(open_site, database_url):
    driver = open_site(database_url, plan_interval_minutes=0, plans_before_wait=1).driver()
    assert [driver.plan(date=date).status_code for date in (SATURDAY, SUNDAY)] == [200, 200]


def test_withdrawing_does_not_end_the_wait(strict_site):
    driver = strict_site.driver()
    driver.plan()
    driver.client.post(f"{driver.path}/withdraw")
    refused = driver.plan(date=SUNDAY)
    assert refused.status_code == 429
    assert "It no longer counts" in refused.text


def test_the_plan_just_made_can_be_changed_without_waiting(strict_site):
    site, driver = strict_site, strict_site.driver()
    driver.plan()
    assert [driver.choose(slot).status_code for slot in ("12:00", "13:00", "17:00")] == [200] * 3
    refused = driver.plan(date=SUNDAY, entry="susono")
    assert driver.client.post(f"{driver.path}/edit", data=inputs_of(refused)).status_code == 200
    assert [site.forecast(date)["respondents"] for date in (SATURDAY, SUNDAY)] == [0, 1]


def test_double_clicks_and_the_back_button_count_once(site):
    driver = site.driver()
    assert driver.plan().url == driver.plan().url
    driver.choose("12:00")
    driver.choose("12:00")
    chosen = site.forecast()
    assert driver.plan().status_code == 200
    assert site.forecast() == chosen
    assert len(site.responses()) == 2


def test_going_back_to_change_the_hour_never_waits_and_keeps_the_bookmark(strict_site):
    site, driver = strict_site, strict_site.driver()
    first = driver.plan(slot="17:00")
    assert driver.plan(slot="09:00").url == first.url
    assert site.forecast()["respondents"] == 1


def test_correcting_a_plan_onto_a_date_that_has_one_leaves_one(site):
    driver = site.driver()
    driver.plan(date=SUNDAY)
    sunday = driver.path
    site.clock.advance(minutes=31)
    driver.plan(date=SATURDAY)
    form = inputs_of(driver.client.get(f"{driver.path}/edit")) | {"date": SUNDAY}
    driver.client.post(f"{driver.path}/edit", data=form)
    assert [site.forecast(date)["respondents"] for date in (SATURDAY, SUNDAY)] == [0, 1]
    assert "A newer plan has replaced this one" in driver.client.get(sunday).text


@pytest.mark.parametrize("forged", [False, True])
def test_a_post_without_a_valid_cookie_is_refused(site, forged):
    driver = site.driver()
    genuine = driver.client.cookies[COOKIE]
    driver.client.cookies.clear()
    page = driver.plan(headers={"Cookie": f"{COOKIE}=x{genuine}"} if forged else None)
    assert page.status_code == 403
    assert "Allow cookies" in page.text
    assert site.responses() == []


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "https://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://testserver"}, 200),
        ({"Sec-Fetch-Site": "same-origin"}, 200),
    ],
)
def test_only_this_sites_forms_are_taken(sqlite_site, headers, status):
    page = sqlite_site.driver().plan(headers=headers)
    assert page.status_code == status
    assert ("another site" in page.text) == (not sqlite_site.responses()) == (status == 403)


def test_another_device_can_read_a_shared_plan_but_not_change_it(site):
    owner, other = site.driver(), site.driver()
    owner.plan()
    other.path = owner.path
    assert "Only the device that made this plan" in other.client.get(owner.path).text
    assert other.choose("12:00").status_code == 403
    assert other.client.post(f"{owner.path}/withdraw").status_code == 403
    assert other.client.post(f"{owner.path}/edit").status_code == 403
    assert len(site.responses()) == 1


def test_responses_past_an_addresses_ceiling_are_stored_but_held(open_site, database_url):
    site = open_site(database_url, address_ceiling=2)
    drivers = [site.driver("192.0.2.1") for _ in range(3)]
    for driver in drivers:
        driver.plan()
    assert "held out" not in drivers[0].choose("12:00").text
    assert "held out" in drivers[2].choose("12:00").text
    site.driver("192.0.2.2").plan()
    site.driver("192.0.2.1").plan(date=SUNDAY)
    assert [site.forecast(date)["respondents"] for date in (SATURDAY, SUNDAY)] == [3, 1]


@pytest.mark.parametrize(
    ("first", "second", "same_address", "same_network"),
    [
        ("2001:db8::1", "2001:db8::2", True, True),
        ("2001:db8::1", "2001:db8:0:ffff::1", False, True),
        ("2001:db8::1", "2001:db8:1::1", False, False),
        ("192.0.2.1", "::ffff:192.0.2.1", True, True),
        ("192.0.2.1", "2002:c000:202::1", False, True),
        ("192.0.2.1", "192.0.2.254", False, True),
        ("192.0.2.1", "192.0.3.1", False, False),
    ],
)
def test_what_counts_as_one_address_and_one_network(
    sqlite_site, first, second, same_address, same_network
):
    for address in (first, second):
        sqlite_site.driver(address).plan()
    one, other = sqlite_site.responses()
    assert (one.address_hash == other.address_hash) == same_address
    assert (one.network == other.network) == same_network
