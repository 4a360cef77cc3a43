from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sqlalchemy import func, select

from app.base.jobs.tables import JobRow
from app.measuring.detectors import store
from app.measuring.detectors.recent import freshness, recent_readings
from app.measuring.detectors.sets import save_set
from app.measuring.detectors.tables import HourRow
from tests.support.sets import NOW_MIN, add, imported
from tests.support.site import START


@pytest.fixture
def context(site):
    save_set(site.context, "road", "Asia/Tokyo", 1)
    return site.context


def recent(context, since=-1440):
    with context.database.read() as session:
        return recent_readings(session, "road", NOW_MIN + since)


def count(context, table, **values):
    with context.database.read() as session:
        return session.scalar(select(func.count()).select_from(table).filter_by(**values))


def test_minutes_from_separate_batches_are_pooled_and_a_repeat_replaces(site, context):
    assert recent(context) is None
    add(site, (-3, 1, 600, 99))
    add(site, (-5, 1, 1200, 100))
    assert add(site, (-3, 1, 600, 25))
    assert not add(site, (-3, 1, 600, 25))
    found = recent(context)
    assert found.starts_min.tolist() == [NOW_MIN - 5]
    # 1800 vehicles an hour over densities of 12 and 24.
    assert (found.flow_vph[0, 0], found.speed_kmh[0, 0]) == (900, 50)
    with context.database.read() as session:
        fresh = freshness(session, "road")
    assert ((START - fresh.measured_until).seconds, fresh.arrived_at) == (120, START)


def test_imports_and_batches_are_seen_together_and_the_later_holds(site, context):
    imported(site, [-50_000, -15, -10], [1, 2, 3], 90)
    add(site, (-10, 1, 500, 40), (-5, 2, 500, 30))
    expected = [[90, 90, 90], [40, 90, 90], [np.nan, 30, np.nan]]
    np.testing.assert_array_equal(recent(context).speed_kmh, expected)
    assert store.find_set(context, "road").readings == 10
    assert imported(site, [-10], [1], 90)
    assert recent(context).speed_kmh[1, 0] == 90
    assert recent(context, -5).km.tolist() == [1, 2, 3]
    assert store.find_set(context, "road").readings == 10


def test_batches_at_the_same_time_lose_nothing(site, context):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda km: add(site, (-5, km, 600, 80)), range(24)))
    assert recent(context).present.sum() == 24


def test_folding_changes_no_reading_and_deleting_leaves_nothing(site, context):
    imported(site, [-90_000], [1], 90)
    add(site, *((m, km, 600 + km, 70 + m % 7) for m in (-50_000, -9, -8, -2) for km in (1, 2)))
    before, described = store.load_survey(context, "road").readings, store.find_set(context, "road")
    for hours_left in (1, 0):
        site.clock.advance(hours=25)
        site.app.state.jobs.run_due()
        assert count(context, HourRow) == hours_left
        for after in (store.load_survey(context, "road").readings, recent(context, -90_000)):
            np.testing.assert_array_equal(after.speed_kmh, before.speed_kmh)
        assert store.find_set(context, "road") == described
    assert described.readings == before.present.sum() == 7
    add(site, (0, 1, 600, 80))
    store.delete_set(context, "road")
    assert count(context, HourRow) == count(context, JobRow, kind="fold") == 0
