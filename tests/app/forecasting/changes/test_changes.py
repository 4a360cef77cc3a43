import datetime as dt

import pytest
from sqlalchemy import select

from app.forecasting.changes import steps
from app.forecasting.changes.service import record_change
from app.forecasting.changes.steps import CountChange, counts_since
from app.forecasting.changes.tables import Changed, ChangeRow
from app.forecasting.corridors.service import corridor_named
from app.forecasting.editing.naming import Names, save_names
from app.forecasting.forecasts.changes import changing
from app.measuring.live.review import review
from tests.support.site import SATURDAY, SUNDAY, TOMEI

CHANGE = CountChange(740000, "gotemba", 17, 740001, 9, 1, 0.5)


def record(site, counts):
    with changing(site.context, "tomei-inbound") as (session, road):
        record_change(site.context, session, road, Changed.RESPONSES, counts=counts)
    return road.version


def since(site, version):
    """As another worker sees it, which has only the table to go by."""
    steps._steps.clear()
    road = corridor_named(site.context, "tomei-inbound")
    with site.context.database.read() as session:
        return counts_since(session, road, version)


def rows(site):
    with site.context.database.read() as session:
        return session.scalars(select(ChangeRow).order_by(ChangeRow.id)).all()


def test_a_version_gives_all_the_changes_since_it_in_order(site):
    made = [[CHANGE._replace(responses=number)] * number for number in range(4)]
    versions = [record(site, counts) for counts in made]
    for number, version in enumerate(versions):
        assert since(site, version) == [change for counts in made[number:] for change in counts]
    assert since(site, "unknown") is None


@pytest.mark.parametrize("between", [[None], [[CHANGE] * 101], [[CHANGE]] * 40])
def test_it_gives_none_across_another_kind_of_change_or_too_many(sqlite_site, between):
    before = record(sqlite_site, [CHANGE])
    for counts in between:
        record(sqlite_site, counts)
    last = record(sqlite_site, [CHANGE])
    assert (since(sqlite_site, before), since(sqlite_site, last)) == (None, [CHANGE])


def test_each_change_has_its_row_and_a_refused_one_has_none(site):
    known = len(rows(site))
    site.respond(chosen=f"{SUNDAY}T09:00")
    site.operator.put(f"{TOMEI}/parameters/{SUNDAY}", json={"gamma": 0.5})
    site.operator.delete(f"{TOMEI}/baselines/{SATURDAY}")
    assert site.operator.put(f"{TOMEI}/baselines/{SUNDAY}", json={"demand_vph": [1]}).is_error
    assert [(row.kind, str(row.first_date), str(row.last_date)) for row in rows(site)[known:]] == [
        ("responses", SATURDAY, SUNDAY),
        ("parameters", SUNDAY, SUNDAY),
        ("baseline", SATURDAY, SATURDAY),
    ]


def test_rows_go_a_week_after_their_review(site):
    site.respond()
    review(site.context)
    assert {row.is_reviewed for row in rows(site)} == {True}
    site.clock.now += dt.timedelta(days=8)
    site.respond(date="2027-08-14")
    review(site.context)
    assert [str(row.first_date) for row in rows(site)] == ["2027-08-14"]


def test_naming_undoes_no_edit_made_meanwhile(sqlite_site):
    stale = corridor_named(sqlite_site.context, "tomei-inbound")
    corridor = sqlite_site.operator.get(TOMEI).json()
    corridor["sections"][0]["free_speed_kmh"] = 90
    sqlite_site.operator.put(TOMEI, json=corridor).raise_for_status()
    road = save_names(sqlite_site.context, stale, Names(name={"en": "Renamed"}))
    assert (road.spec.name.en, road.spec.sections[0].free_speed_kmh) == ("Renamed", 90)
    logged = [each["summary"] for each in sqlite_site.operator.get("/api/v1/audit").json()]
    assert logged[0] == "Changed the corridor: name."
