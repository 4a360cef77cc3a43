import datetime as dt

import holidays
import pytest

from app.forecasting.corridors.calendar import RoadCalendar
from app.forecasting.corridors.calendar_entries import CalendarEntry
from app.forecasting.corridors.holiday_regions import region_of_zone
from app.forecasting.corridors.schemas import known_time_zones


def day(zone, date, region=None, entries=()):
    return RoadCalendar(zone, region, tuple(entries)).day(dt.date.fromisoformat(date))


def entry(first, last, kind, name="Ours", **more):
    return CalendarEntry(first=first, last=last, kind=kind, name=name, **more)


@pytest.mark.parametrize(
    ("zone", "date", "name"),
    [
        ("Europe/London", "2027-03-29", "Easter Monday"),
        ("GB", "2027-08-30", "Late Summer Bank Holiday"),
        ("Europe/Zurich", "2027-03-26", "Good Friday"),
        ("Japan", "2027-08-11", "Mountain Day"),
        ("US/Pacific", "2027-07-05", "Independence Day"),
        ("ROC", "2021-02-10", "Chinese New Year's Eve"),
        ("Asia/Taipei", "2021-04-02", "Children's Day"),
        ("Asia/Calcutta", "2027-01-26", "Republic Day"),
        ("Iceland", "2027-06-17", "National Day"),
        ("Australia/Victoria", "2027-11-02", "Melbourne Cup Day"),
        ("Australia/Sydney", "2019-06-10", "King's Birthday"),
        ("America/Montreal", "2027-06-24", "Saint John the Baptist Day"),
        ("Asia/Tokyo", "2026-05-06", "Constitution Day"),
        ("Asia/Seoul", "2024-05-06", "Children's Day"),
        ("America/Chicago", "2021-12-31", "New Year's Day"),
    ],
)
def test_a_public_holiday_has_one_name_in_every_year(zone, date, name):
    found = day(zone, date)
    assert (found.holiday, found.is_public_holiday, found.is_off) == (name, True, True)


@pytest.mark.parametrize(
    ("zone", "date", "is_off", "is_public_holiday"),
    [
        ("Asia/Taipei", "2021-02-20", False, False),  # A make-up Saturday.
        ("Asia/Taipei", "2021-02-27", True, False),
        ("Asia/Riyadh", "2027-01-08", True, False),  # A Friday.
        ("Asia/Riyadh", "2027-01-10", False, False),
        ("UTC", "2027-01-10", True, False),
        ("America/Denver", "2027-10-11", False, True),  # Columbus Day.
        ("America/Denver", "2027-11-26", True, False),  # The day after Thanksgiving.
        ("Europe/Amsterdam", "2019-04-19", False, True),  # Good Friday.
        ("Europe/Amsterdam", "2019-05-30", True, True),
        ("Asia/Tokyo", "2026-12-30", True, False),
        ("Europe/Stockholm", "2027-06-25", True, False),  # Midsummer Eve.
        ("America/Sao_Paulo", "2027-02-09", True, False),  # Carnival.
    ],
)
def test_a_day_off_is_one_that_most_people_have(zone, date, is_off, is_public_holiday):
    found = day(zone, date)
    assert (found.is_off, found.is_public_holiday) == (is_off, is_public_holiday)


def test_a_given_region_overrules_the_zone():
    assert day("Europe/London", "2027-03-29", "GB-SCT").holiday is None
    assert day("UTC", "2027-08-11", "JP").holiday == "Mountain Day"


def test_school_breaks_are_those_of_the_region_or_of_most_regions():
    assert day("Europe/Amsterdam", "2019-08-07").school_break == "Summer Break"
    assert day("Europe/Amsterdam", "2019-09-11").school_break is None
    assert day("Europe/Berlin", "2026-09-09").school_break is None
    assert day("Europe/Berlin", "2026-09-09", "DE-BY").school_break == "Summer Break"


def test_every_zone_of_a_place_has_a_region_that_the_library_knows():
    known = holidays.list_supported_countries()
    regions = {zone: region_of_zone(zone) for zone in known_time_zones()}
    placeless = [zone for zone, region in regions.items() if region is None]
    assert [zone for zone in placeless if "/" in zone and not zone.startswith("Etc/")] == []
    assert "CET" in placeless
    for country, _, part in (region.partition("-") for region in regions.values() if region):
        assert part in ["", *known[country]]


@pytest.mark.parametrize(
    ("zone", "region", "words"),
    [
        ("Etc/GMT-9", None, "names no country"),
        ("Europe/Berlin", None, "differ within DE"),
        ("America/Toronto", None, "those of CA-ON"),
        ("Europe/Berlin", "DE-BY", None),
        ("Europe/Amsterdam", None, None),
        ("Japan", None, None),
    ],
)
def test_the_operator_is_told_when_holidays_may_be_missing(zone, region, words):
    note = RoadCalendar(zone, region).note(2027)
    assert words in str(note) if words else note is None


def test_the_operators_entries_overrule_the_public_calendar():
    entries = [
        entry("2027-08-16", "2027-08-16", "working_day"),
        entry("2020-08-13", "2020-08-16", "days_off", "Obon", yearly=True),
        entry("2027-07-21", "2027-08-31", "period", "School holidays"),
    ]
    obon, worked, summer = (day("Japan", f"2027-08-{d}", None, entries) for d in (13, 16, 17))
    assert (obon.is_off, obon.holidays, obon.is_public_holiday) == (True, ("Obon",), False)
    assert (worked.is_off, worked.holidays) == (False, ())
    assert (summer.is_off, summer.periods) == (False, ("School holidays",))
    assert day("Japan", "2018-08-16", None, entries).holidays == ("Obon",)


def test_a_yearly_entry_may_span_the_new_year():
    winter = entry("2026-12-24", "2027-01-06", "period", yearly=True)
    dates = [(2030, 12, 23), (2030, 12, 24), (2019, 1, 6), (2019, 1, 7)]
    assert [winter.covers(dt.date(*date)) for date in dates] == [False, True, True, False]


@pytest.mark.parametrize(("last", "words"), [("2026-12-23", "before"), ("2027-12-24", "a year")])
def test_an_impossible_span_is_refused(last, words):
    with pytest.raises(ValueError, match=words):
        entry("2026-12-24", last, "period", yearly=True)
