"""The public holidays of a corridor's country."""

import datetime as dt
from functools import cache, lru_cache
from importlib import resources

import holidays

from app.forecasting.corridors.schemas import CorridorSpec


def holiday_name(spec: CorridorSpec, date: dt.date, language: str) -> str | None:
    return holidays_of(spec.timezone, spec.holiday_region, date.year, language).get(date)


@lru_cache(maxsize=256)
def holidays_of(
    zone_name: str, region: str | None, year: int, language: str = "en"
) -> dict[dt.date, str]:
    """Without a region, the time zone's country decides."""
    country, _, part = (region or _countries_by_zone().get(zone_name, "")).partition("-")
    if country not in holidays.list_supported_countries():
        return {}
    spoken = holidays.country_holidays(country).supported_languages
    locale = language if language in spoken else "en_US"
    return dict(holidays.country_holidays(country, part or None, years=year, language=locale))


@cache
def _countries_by_zone() -> dict[str, str]:
    lines = resources.files("tzdata.zoneinfo").joinpath("zone.tab").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return {row[2]: row[0] for row in rows}
