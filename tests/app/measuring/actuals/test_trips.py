"""Actuals and scores of trips that end at an exit."""

import pytest

from tests.support.corridors import PLAIN
from tests.support.databases import on_one_database
from tests.support.site import SATURDAY, column, fields_at_fault


def upload(site, text, **options):
    return site.operator.post(f"{PLAIN}/actuals", files={"file": ("f.csv", text)}, params=options)


def test_each_trip_is_scored_as_it_was_forecast_in_advance(two_heads_site):
    site = two_heads_site
    site.clock.advance(days=5)
    rows = [("West", "East", 130), ("West", "Middle", 47), ("Middle", "East", 70)]
    text = "time,entry,exit,minutes\n" + "".join(
        f"{SATURDAY} 12:00,{entry},{exit},{minutes}\n" for entry, exit, minutes in rows
    )
    assert len(upload(site, text).json()) == 3
    upload(site, f"time,minutes\n{SATURDAY} 12:00,111\n", entry="west", exit="The dip")
    site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json={"bottlenecks": {}})

    def error_min(**ends):
        found = site.operator.get(f"{PLAIN}/scores/{SATURDAY}", params=ends).json()
        assert found["in_advance"]
        return found["revised"]["mean_error_min"]

    errors_min = (
        error_min(),
        error_min(exit="middle"),
        error_min(entry="middle"),
        error_min(exit="dip"),
    )
    assert errors_min == (10, 3, 0, 1)
    assert (
        column(site.operator.get(f"{PLAIN}/scores/{SATURDAY}?exit=east").json(), "queue_km")[12]
        == 25
    )
    assert site.operator.get(f"{PLAIN}/scores/{SATURDAY}").json()["exit"] == "east"
    (date,) = site.operator.get(f"{PLAIN}/scores").json()["dates"]
    assert (date["entry"], date["exit"]) == ("west", "east")
    assert (
        "West → The dip" in site.console().get(f"/operator/corridors/plain/scores/{SATURDAY}").text
    )


@on_one_database
def test_actuals_end_where_they_say_or_else_where_drivers_trips_do(two_heads_site):
    site = two_heads_site
    site.clock.advance(days=5)
    rows = "".join(f"{SATURDAY} 12:00,West,{exit},50\n" for exit in ("大曲付近", "dip", "Middle"))
    named = upload(site, "time,entry,exit,minutes\n" + rows).json()
    assert [each["exit"] for each in named] == ["bend", "dip", "middle"]
    (plain,) = upload(site, f"time,minutes\n{SATURDAY} 12:00,111\n", entry="west").json()
    body = {"entry": "west", "minutes": [100] * 24}
    again = site.operator.put(f"{PLAIN}/actuals/{SATURDAY}", json=body).json()
    assert (plain["exit"], again["exit"], again["replaced"]) == ("east", "east", True)
    to_bend = site.operator.get(f"{PLAIN}/scores/{SATURDAY}?exit=bend").json()
    assert (to_bend["in_advance"], to_bend["revised"]["mean_error_min"]) == (True, 10)


@pytest.mark.parametrize(
    ("ends", "cause"), [("Middle,West", "after the entry"), ("West,Coast", "“Coast” is none")]
)
@on_one_database
def test_a_row_that_is_no_trip_is_named(two_heads_site, ends, cause):
    two_heads_site.clock.advance(days=5)
    refusal = upload(two_heads_site, f"time,entry,exit,minutes\n{SATURDAY} 12:00,{ends},50\n")
    assert fields_at_fault(refusal) == ["file"]
    assert cause in refusal.json()["detail"]
