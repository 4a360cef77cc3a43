"""Where the days that most people have off differ from the list of public holidays.

These are judgements about custom, not law. An operator's own calendar overrules them.
"""

import datetime as dt
from calendar import SATURDAY, SUNDAY, THURSDAY
from collections.abc import Iterator

import holidays

# On the other federal and state holidays, government offices close and most people work.
_KEPT_IN_THE_US = frozenset(
    {
        "New Year's Day",
        "Memorial Day",
        "Independence Day",
        "Labor Day",
        "Thanksgiving Day",
        "Christmas Day",
        "Mardi Gras",
        "Pioneer Day",
    }
)
_WORKED = {"NL": {"Good Friday"}}
# By country: a further category of the holidays library, and the days of it that count.
_FROM_THE_LIBRARY = {
    "BR": ("optional", {"Carnival", "Corpus Christi"}),
    "SE": ("de_facto", {"Midsummer Eve", "Christmas Eve", "New Year's Eve"}),
}
_JAPANESE = {"New Year holidays": "年末年始"}


def is_widely_kept(country: str, name: str) -> bool:
    """Whether most people stay away from work on a public holiday."""
    return name in _KEPT_IN_THE_US if country == "US" else name not in _WORKED.get(country, ())


def customary_days_off(country: str, year: int) -> Iterator[tuple[dt.date, str]]:
    """Days that most people have off, though they may be no public holiday."""
    if country == "JP":
        for month, day in (1, 2), (1, 3), (12, 29), (12, 30), (12, 31):
            yield dt.date(year, month, day), "New Year holidays"
    elif country == "US":
        earliest = dt.date(year, 11, 22)
        thanksgiving = earliest + dt.timedelta((THURSDAY - earliest.weekday()) % 7)
        yield thanksgiving + dt.timedelta(1), "Day After Thanksgiving"
    elif country == "TW":
        # Employees had it off, with a day in lieu, long before government offices did.
        first = dt.date(year, 5, 1)
        in_lieu = first + dt.timedelta({SATURDAY: -1, SUNDAY: 1}.get(first.weekday(), 0))
        yield from ((date, "Labor Day") for date in {first, in_lieu})
    elif country in _FROM_THE_LIBRARY:
        category, names = _FROM_THE_LIBRARY[country]
        listed = holidays.country_holidays(
            country, years=year, categories=(category,), language="en_US"
        )
        yield from ((date, name) for date, name in listed.items() if name in names)


def customary_title(name: str, language: str) -> str:
    return _JAPANESE.get(name, name) if language == "ja" else name
