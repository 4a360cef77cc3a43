import pytest

from app.forecasting.forecasts.tables import FrozenRow
from tests.support.site import SATURDAY, SUNDAY, TOMEI, column, fields_at_fault

DROPS = f"{TOMEI}/capacity-drops"


def apply(site, **changes):
    drop = {"date": SATURDAY, "start": "09:00", "end": "11:00", "capacity_vph": 1500}
    return site.operator.post(DROPS, json=drop | changes)


def test_a_drop_revises_the_forecast_until_it_is_lifted(site):
    before = site.forecast()
    number = apply(site).json()["id"]
    assert apply(site).json()["id"] == number
    during = site.forecast()
    assert column(during)[9] > column(before)[9] + 20
    assert column(during, "baseline_trip_min") == column(before, "baseline_trip_min")
    assert "includes an incident" in during["warnings"][0]
    assert [drop["start"] for drop in site.operator.get(DROPS).json()] == [
        f"{SATURDAY}T09:00:00+09:00"
    ]

    for _ in range(2):
        assert site.operator.delete(f"{DROPS}/{number}").json()["lifted_at"]
    assert site.forecast() == before
    assert site.operator.get(DROPS).json() == []
    assert site.operator.get("/api/v1/audit").text.count('"drop.') == 2


def test_a_drop_across_midnight_reaches_both_dates(sqlite_site):
    before = [column(sqlite_site.forecast(date)) for date in (SATURDAY, SUNDAY)]
    apply(sqlite_site, start="23:30", end="27:00", capacity_vph=0)
    assert column(sqlite_site.forecast())[23] > before[0][23] + 180
    assert column(sqlite_site.forecast(SUNDAY))[1] > before[1][1] + 50


def test_ending_keeps_the_queue_and_the_forecast_kept_at_midnight_never_sees_it(site):
    clear = column(site.forecast())
    site.clock.advance(days=3)
    number = apply(site, start="09:10", end="13:00", capacity_vph=0).json()["id"]
    assert site.operator.post(f"{DROPS}/{number}/end").status_code == 409
    closed = column(site.forecast())
    site.clock.advance(hours=1)
    assert site.operator.post(f"{DROPS}/{number}/end").json()["end"] == f"{SATURDAY}T10:00:00+09:00"
    assert clear[9] < column(site.forecast())[9] < closed[9]
    with site.context.database.read() as session:
        assert session.query(FrozenRow).one().entries["gotemba"]["tokyo"]["revised_min"] == clear


@pytest.mark.parametrize(
    ("field", "value"),
    [("end", "08:00"), ("start", "24:30"), ("capacity_vph", 5000), ("date", "2027-08-09")],
)
def test_a_bad_drop_is_refused(sqlite_site, field, value):
    assert fields_at_fault(apply(sqlite_site, **{field: value})) == [field]
    assert sqlite_site.operator.get(DROPS).json() == []


def test_drops_are_limited_and_unknown_ones_are_not_found(sqlite_site):
    assert [apply(sqlite_site, capacity_vph=n).status_code for n in range(21)][-2:] == [201, 409]
    assert sqlite_site.operator.delete(f"{DROPS}/99").status_code == 404


def test_drivers_are_told_and_the_answers_are_not_blamed(sqlite_site):
    apply(sqlite_site, start="16:00", end="17:00", reason="<b>Roadworks</b>")
    assert "&lt;b&gt;Roadworks" in sqlite_site.driver().plan().text
    report = sqlite_site.console().get(f"/operator/corridors/tomei-inbound/dates/{SATURDAY}").text
    assert "includes an incident" in report
    assert "The responses make the peak worse" not in report
