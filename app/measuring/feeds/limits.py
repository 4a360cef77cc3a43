"""What one batch may be."""

import datetime as dt

from app.base.problems import Problem

MOST_BYTES = 64_000_000
# NDW's national file is about 220 MB. XML is read without holding it.
MOST_UNPACKED_BYTES = 400_000_000
# For the batch and its reading. With what a job's process starts with, that is under 300 MB.
MOST_MEMORY_BYTES = 130_000_000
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


def too_large_to_read() -> Problem:
    return Problem(
        "The batch is larger than can be read at once. Send it in parts, or import it as files.",
        status=413,
        field="body",
    )
