import csv
import io

import pytest

from app.console.moderation.retention import apply_retention
from app.forecasting.corridors.schemas import AS_IN_THE_PAPER
from tests.support.site import SATURDAY, SUNDAY, TOMEI, inputs_of

LIST = "/operator/corridors/tomei-inbound/responses"


@pytest.fixture
def burst(open_site, database_url):
    """One honest answer, and an hour later four from one address, of which two are held."""
    site = open_site(database_url, address_ceiling=2)
    site.respond("honest")
    site.clock.advance(hours=1)
    site.burst = [site.driver(headers={"Referer": "https://forum.example/t"}) for _ in range(4)]
    for driver in site.burst:
        driver.plan()
    return site


def listed(site, **query):
    return site.operator.get(f"{TOMEI}/responses", params=query).json()["responses"]


def statuses(site):
    return [response["status"] for response in listed(site)][::-1]


def test_filters(burst):
    for query, count in [
        ({}, 5),
        ({"status": "held"}, 2),
        ({"source": "api"}, 1),
        ({"date": SUNDAY}, 0),
        ({"referrer": "FORUM"}, 4),
        ({"referrer": "%"}, 0),
        ({"received_from": "2027-08-04T10:00"}, 4),
        ({"received_until": "2027-08-04T01:00Z"}, 1),
    ]:
        assert len(listed(burst, **query)) == count, query


def test_pages_follow_each_other(burst):
    first = burst.operator.get(f"{TOMEI}/responses", params={"limit": 3}).json()
    assert first["responses"] + listed(burst, before=first["before"]) == listed(burst)


def test_released_responses_count_and_stay_released(burst):
    assert burst.operator.post(f"{TOMEI}/releases", json={"date": SATURDAY}).json() == {
        "responses": 2
    }
    burst.burst[3].choose("12:00")
    assert burst.forecast()["respondents"] == 5


def test_undoing_an_exclusion_restores_each_response_as_it_was(burst):
    before = burst.forecast()
    which = {"address_hash": listed(burst)[0]["address_hash"][:8], "reason": "A burst"}
    exclusion = burst.operator.post(f"{TOMEI}/exclusions", json=which).json()
    assert (exclusion["responses"], burst.forecast()["respondents"]) == (4, 1)
    for driver in burst.burst:
        driver.choose("17:00")
    assert statuses(burst) == ["counted"] + ["excluded"] * 4

    for _ in range(2):
        assert burst.operator.delete(f"{TOMEI}/exclusions/{exclusion['id']}").json()["undone_at"]
    assert burst.forecast() == before
    burst.burst[0].choose("12:00")
    assert sorted(statuses(burst)) == ["counted"] * 3 + ["held"] * 2


def test_the_console_excludes_only_what_was_on_the_list(burst):
    console = burst.console()
    seen = inputs_of(console.get(LIST, params={"source": "api"}))["last_id"]
    burst.respond("came later")
    console.post(f"{LIST}/exclude?source=api", data={"last_id": seen})
    assert [response["respondent"] for response in listed(burst, status="excluded")] == ["honest"]


def test_excluding_everything_or_nothing_is_refused(burst):
    for which, status in [({}, 422), ({"last_id": 9}, 422), ({"date": SUNDAY}, 409)]:
        assert burst.operator.post(f"{TOMEI}/exclusions", json=which).status_code == status, which
        assert burst.operator.get(f"{TOMEI}/exclusions").json() == []


def test_the_export_opens_in_excel_with_japanese_and_without_formulas(site):
    site.respond('=HYPERLINK("x")', chosen="12:00")
    data = site.console().get(f"{LIST}.csv", headers={"Accept-Language": "ja"}).content
    assert data.startswith("\ufeff".encode())
    (row,) = csv.DictReader(io.StringIO(data.decode("utf-8-sig")))
    assert list(row) == list(listed(site)[0])
    assert (row["entry_name"], row["respondent"]) == ("御殿場", '\'=HYPERLINK("x")')
    assert (row["planned"], row["shown_planned_min"]) == (f"{SATURDAY} 17:00:00", "127.88")


def test_retention_removes_what_identifies_and_keeps_the_counts(burst):
    burst.burst[0].choose("12:00", "2027-08-29")
    before = burst.forecast()
    burst.clock.advance(days=93)
    assert apply_retention(burst.context) == 0
    burst.clock.advance(days=1)
    assert apply_retention(burst.context) == 5
    burst.clock.advance(days=22)
    assert apply_retention(burst.context) == 1
    assert {(r.respondent, r.address_hash, r.referrer) for r in burst.responses()} == {(None,) * 3}
    burst.operator.put(f"{TOMEI}/parameters", json=AS_IN_THE_PAPER)
    assert burst.forecast() == before
