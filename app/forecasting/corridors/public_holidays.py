"""A region's holidays, weekends and make-up working days, from the holidays library."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache

import holidays

from app.forecasting.corridors.holiday_customs import (
    customary_days_off,
    customary_title,
    is_widely_kept,
)

_ENGLISH = "en_US"
# A country's own list may hold only what every region keeps by law: Britain's has no Easter Monday.
_NEARLY_ALL = 2 / 3
_LABELS = (
    "observed_estimated_label",
    "observed_label",
    "observed_label_before",
    "estimated_label",
)
_NAMELESS = re.compile(
    r"Day off \(substituted from|(Substitute|National|Bridge Public) Holiday$|Additional ", re.I
)
_FARTHEST_TIE_DAYS = 7
_SHORTEST_BREAK_DAYS = 4
_RENAMED = {
    "Queen's Birthday": "King's Birthday",
    "Queen's Day": "King's Day",
    "Physical Education Day": "Sports Day",
}


@dataclass(frozen=True)
class Holiday:
    """`names` are English, and the same in every year. `is_public` is false of a mere custom."""

    names: tuple[str, ...]
    is_public: bool
    is_day_off: bool


@lru_cache(maxsize=256)
def holidays_in(region: str, year: int) -> dict[dt.date, Holiday]:
    """A day in lieu or a bridging day bears the name of the holiday that it belongs to."""
    country = region.partition("-")[0]
    named = {
        date: tuple(sorted({_plain_name(country, name) for name in title.split("; ")}))
        for each in (year - 1, year, year + 1)
        for date, title in _public_titles(region, each, _ENGLISH).items()
    }
    found = {}
    for date in _public_titles(region, year, _ENGLISH):
        names = _proper(named[date]) or _tied_names(region, date, named)
        found[date] = Holiday(names, True, any(is_widely_kept(country, name) for name in names))
    for date, name in customary_days_off(country, year):
        listed = found.get(date)
        found[date] = Holiday(listed.names if listed else (name,), bool(listed), True)
    return found


def holiday_title(region: str, date: dt.date, language: str) -> str | None:
    """What to call the day on a page: in the reader's language if the library has it."""
    if not (holiday := holidays_in(region, date.year).get(date)):
        return None
    spoken = _listed(region, date.year, _ENGLISH).supported_languages
    titles = _public_titles(region, date.year, language if language in spoken else _ENGLISH)
    return titles.get(date) or customary_title(holiday.names[0], language)


def is_weekend(region: str, date: dt.date) -> bool:
    return _listed(region, date.year, _ENGLISH).is_weekend(date)


@lru_cache(maxsize=256)
def make_up_days(region: str, year: int) -> frozenset[dt.date]:
    """Weekend days that are worked in return for a bridging day, which may be in another year."""
    years = (_listed(region, each, _ENGLISH) for each in (year - 1, year, year + 1))
    return frozenset(date for listed in years for date in listed.weekend_workdays)


@lru_cache(maxsize=256)
def school_breaks(region: str, year: int) -> dict[dt.date, str]:
    """Known for a few countries. For a whole country, the days that most of its regions share."""
    if holidays.SCHOOL not in _listed(region, year, _ENGLISH).supported_categories:
        return {}
    whole = _listed(region, year, _ENGLISH, holidays.SCHOOL)
    zones = holidays.list_supported_countries().get(region, ())
    parts = [_listed(f"{region}-{zone}", year, _ENGLISH, holidays.SCHOOL) for zone in zones]
    days = _shared([part for part in parts if part]) | dict(whole)
    lengths = Counter(days.values())
    return {date: name for date, name in days.items() if lengths[name] >= _SHORTEST_BREAK_DAYS}


@lru_cache(maxsize=256)
def regions_that_differ(country: str, year: int) -> tuple[str, ...]:
    """The regions whose holidays are not those taken for the country as a whole."""
    usual = _public_titles(country, year, _ENGLISH).keys()
    return tuple(
        region for region in _regions(country) if _listed(region, year, _ENGLISH).keys() != usual
    )


@lru_cache(maxsize=512)
def _public_titles(region: str, year: int, language: str) -> dict[dt.date, str]:
    parts = [_listed(part, year, language) for part in _regions(region)]
    return _shared(parts) | dict(_listed(region, year, language))


def _shared(parts: list[holidays.HolidayBase]) -> dict[dt.date, str]:
    kept = Counter(date for part in parts for date in part)
    return {
        date: Counter(part[date] for part in parts if date in part).most_common(1)[0][0]
        for date, count in kept.items()
        if count >= _NEARLY_ALL * len(parts)
    }


@lru_cache(maxsize=1024)
def _listed(
    region: str, year: int, language: str, category: str | None = None
) -> holidays.HolidayBase:
    country, _, part = region.partition("-")
    return holidays.country_holidays(
        country, part or None, years=year, expand=False, language=language, categories=category
    )


@cache
def _regions(region: str) -> tuple[str, ...]:
    """A country's regions, without the cities and school zones listed among them."""
    parts = holidays.list_supported_countries().get(region, ())
    return tuple(f"{region}-{part}" for part in parts if part == part.upper())


def _plain_name(country: str, name: str) -> str:
    for label in _labels(country):
        if match := label.fullmatch(name):
            name = match[1]
    return _RENAMED.get(name, name)


@cache
def _labels(country: str) -> list[re.Pattern[str]]:
    """The country's ways of writing "observed" and "estimated" around a name."""
    listed = holidays.country_holidays(country, language=_ENGLISH)
    labels = (listed.tr(label) for name in _LABELS if (label := getattr(listed, name, None)))
    return [re.compile(re.escape(label).replace("%s", "(.+)")) for label in labels]


def _proper(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in names if not _NAMELESS.match(name))


def _tied_names(
    region: str, date: dt.date, named: dict[dt.date, tuple[str, ...]]
) -> tuple[str, ...]:
    """The nearest holiday's; for a substitute day, that of the one which fell on the weekend."""
    near = [d for d in named if abs((d - date).days) <= _FARTHEST_TIE_DAYS and _proper(named[d])]
    if named[date] == ("Substitute Holiday",):
        near = [d for d in near if d < date and is_weekend(region, d)] or near
    if not near:
        return ("Day off",)
    return _proper(named[min(near, key=lambda d: (abs(d - date), d))])
