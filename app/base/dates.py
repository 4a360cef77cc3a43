"""Dates, as each language writes them."""

import datetime as dt
from functools import lru_cache

from babel.dates import format_date

_DATE_PATTERNS = {
    "en": {
        "day": "EEE d MMM",
        "full": "EEEE d MMMM y",
        "month": "MMMM y",
        "weekday": "EEE",
        "dated": "EEE d MMM y",
        "yearly": "d MMM",
    },
    "ja": {
        "day": "M月d日（E）",
        "full": "y年M月d日（E）",
        "month": "y年M月",
        "weekday": "E",
        "dated": "y年M月d日（E）",
        "yearly": "M月d日",
    },
}


@lru_cache(maxsize=4096)
def written_date(date: dt.date, code: str, form: str = "day") -> str:
    return format_date(date, _DATE_PATTERNS[code][form], locale=code)
