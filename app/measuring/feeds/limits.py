"""What one batch may be."""

import datetime as dt

from app.base.problems import Problem

MOST_BYTES = 64_000_000
MOST_UNPACKED_BYTES = 200_000_000
MOST_READINGS, MOST_HOURS = 500_000, 1000
CLOCK_SKEW = dt.timedelta(minutes=5)


def too_much() -> Problem:
    return Problem(
        "A batch holds at most %(readings)s readings, from %(hours)s different hours. "
        "Import a longer history as files.",
        status=413,
        field="readings",
        readings=f"{MOST_READINGS:,}",
        hours=MOST_HOURS,
    )
