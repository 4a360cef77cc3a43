"""A feed in local time has every reading stored at its right time when the clocks change."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from app.base.files.upload import Upload
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.feeds.receiving import receive
from tests.support.feeds import stored, with_set

ZONE = "Europe/Berlin"
BACK, FORWARD = (dt.datetime(2027, *day, 1, tzinfo=dt.UTC) for day in ((10, 31), (3, 28)))


def lived(site, change, batches, *, stamps="start", is_steady=False):
    """Each batch is the minute when it is sent, and those when its intervals start."""
    with_set(site, timezone=ZONE)

    def speed(minute):
        return 80 if is_steady else 80 + minute / 5

    def face(minute):
        moment = change + dt.timedelta(minutes=minute + 5 * (stamps == "end"))
        return f"{moment.astimezone(ZoneInfo(ZONE)):%Y-%m-%d %H:%M}"

    for sent, starts in batches:
        site.clock.now = change + dt.timedelta(minutes=sent)
        rows = "".join(f"{face(m)},{km},{speed(m)}\n" for m in starts for km in (1, 2))
        upload = Upload("body", f"time,km,speed_kmh\n{rows}".encode())
        reply = receive(site.context, "road", [upload], ReadOptions(stamps=stamps))
        assert reply.taken == 2 * len(starts)
    found, every = stored(site), sorted({m for _, starts in batches for m in starts})
    assert (found.starts_min - change.timestamp() // 60).tolist() == every
    np.testing.assert_array_equal(found.speed_kmh.T, [list(map(speed, every))] * 2)


def steady(late_min, window=1, every=1):
    return [
        (last + 5 + late_min, range(last - 5 * (window - 1), last + 5, 5))
        for last in range(-70, 75, 5 * every)
    ]


@pytest.mark.parametrize("is_steady", [False, True])
@pytest.mark.parametrize("late_min", [0, 30, 55, 130])
def test_a_late_feed_keeps_both_hours(sqlite_site, late_min, is_steady):
    lived(sqlite_site, BACK, steady(late_min), is_steady=is_steady)


@pytest.mark.parametrize(("window", "every"), [(3, 3), (6, 1), (12, 12), (12, 2), (18, 3)])
def test_batches_of_several_intervals_keep_both_hours(sqlite_site, window, every):
    lived(sqlite_site, BACK, steady(40, window, every), is_steady=window == 18)


def test_retries_a_gap_and_catching_up_keep_both_hours(sqlite_site):
    retried = [(sent + 2 * n, starts) for sent, starts in steady(30)[:6] for n in (0, 1)]
    caught_up = [(140, [minute]) for minute in range(-40, 20, 5)]
    lived(sqlite_site, BACK, [*retried, *caught_up, (165, [45]), (170, [50])])


@pytest.mark.parametrize("change", [BACK, FORWARD])
@pytest.mark.parametrize("stamps", ["start", "end"])
def test_either_change_with_either_kind_of_stamp(sqlite_site, change, stamps):
    lived(sqlite_site, change, steady(35), stamps=stamps)
