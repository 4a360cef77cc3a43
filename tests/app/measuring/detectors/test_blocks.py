import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from app.measuring.detectors import blocks, recent, store
from app.measuring.detectors.blocks import BLOCK_MIN
from models.errors import InputError
from tests.support.sets import NOW_MIN, add, fold, grid, held, imported, versions

FIRST = (NOW_MIN // BLOCK_MIN - 40) * BLOCK_MIN - NOW_MIN


@pytest.fixture
def loaded(monkeypatch):
    """Has an item for each block that is unpacked."""
    seen, unpacked = [], blocks.unpacked
    monkeypatch.setattr(blocks, "unpacked", lambda *given: seen.append(1) or unpacked(*given))
    return seen


def test_a_span_reads_only_its_blocks_and_has_only_its_stations(site, loaded):
    for n in range(4):
        imported(site, [FIRST + n * BLOCK_MIN + m for m in (0, 5, 10)], [n, 9], 90)
    add(site, (FIRST + BLOCK_MIN + 5, 9, 500, 40), (-5, 9, 500, 30))
    loaded.clear()
    found = held(site, FIRST + BLOCK_MIN + 5, FIRST + 2 * BLOCK_MIN)
    assert (found.km.tolist(), len(loaded)) == ([1, 2, 9], 2)
    expected = [[90, np.nan, 40], [90, np.nan, 90], [np.nan, 90, 90]]
    np.testing.assert_array_equal(found.speed_kmh, expected)
    assert held(site, -100, -50).speed_kmh.shape == (0, 0)


def test_a_version_changes_with_its_readings_and_not_with_folding(sqlite_site, loaded):
    site = sqlite_site
    imported(site, [FIRST, -20], [1, 2], 90)
    (old, new), first = versions(site), versions(site)
    add(site, (-5, 1, 500, 40))
    loaded.clear()
    second = versions(site)
    assert (second[old] == first[old], second[new] == first[new], loaded) == (True, False, [])
    add(site, (FIRST, 1, 1000, 90))
    assert versions(site) == second
    add(site, (FIRST, 1, 1000, 91))
    third = versions(site)
    assert (third[old] == second[old], third[new] == second[new]) == (False, True)
    fold(site)
    assert versions(site) == third


def test_an_interval_across_two_hours_is_folded_whole(sqlite_site):
    site, edge = sqlite_site, -2 * 1440 + 25 * 60
    store.add_readings(
        site.context, "road", "Asia/Tokyo", replace(grid([-9030], [1], 90), step_min=60)
    )
    site.clock.advance(hours=-1)
    add(site, (edge - 10, 1, 1200, 100), (edge + 10, 1, 600, 25))
    site.clock.advance(hours=26)
    site.app.state.jobs.run_due()
    assert held(site).speed_kmh[-1, 0] == 50
    fold(site)
    assert held(site).speed_kmh[-1, 0] == 50


def test_every_change_to_the_past_is_told_with_its_dates(sqlite_site, monkeypatch):
    site, told = sqlite_site, []
    for module in (store, recent):
        monkeypatch.setattr(
            module, "changed", lambda *given: told.append(tuple(map(str, given[3:])))
        )
    for _ in range(2):
        imported(site, [-10 * 1440, -9 * 1440], [1], 90)
    add(site, (-5, 1, 500, 40), (-9 * 1440, 1, 1000, 90))
    add(site, (-3 * 1440, 1, 500, 40))
    store.delete_set(site.context, "road")
    assert told == [
        ("2027-07-25", "2027-07-26"),
        ("2027-08-01", "2027-08-01"),
        ("2027-07-25", "2027-08-04"),
    ]


def test_the_upgrade_describes_a_block_as_storing_it_does(sqlite_site):
    imported(sqlite_site, [-10, -5], [-1.5, 2], 90)
    migration = runpy.run_path(
        Path(__file__).parents[4] / "migrations/versions/0009_sets_by_block.py"
    )
    with sqlite_site.context.database.read() as session:
        (summary,) = blocks.summaries(session, "road").values()
    assert migration["_summary"](blocks.packed(held(sqlite_site))) == summary


def test_retired_stations_fill_neither_blocks_nor_limits(sqlite_site, loaded):
    site, posts = sqlite_site, np.arange(100.0)
    for n in range(8):
        imported(site, [FIRST + n * BLOCK_MIN], posts + n / 20, 90)
    assert loaded == []
    add(site, *((-5, km + 0.5, 500, 40) for km in posts))
    fold(site)
    known = store.get_set(site.context, "road")
    assert (known.stations, known.readings, held(site).present.sum()) == (900, 900, 900)
    assert held(site, FIRST, FIRST).km.tolist() == posts.tolist()
    with site.context.database.read() as session:
        assert len(recent.recent_readings(session, "road", NOW_MIN - 60).km) == 200


def test_every_station_of_a_long_road_can_move_at_once(sqlite_site):
    site, posts = sqlite_site, np.arange(400.0)
    imported(site, [-20], posts, 90)
    add(site, *((-15, km, 500, 40) for km in posts))
    add(site, *((-10, km + 0.05, 500, 40) for km in posts))
    imported(site, [-5], posts + 0.05, 90)
    with pytest.raises(InputError, match="1200 posts"):
        add(site, *((-5, km + 0.5, 500, 40) for km in posts))
    fold(site)
    assert held(site).present.sum(axis=1).tolist() == [400] * 4


def test_stations_that_all_moved_overnight_are_not_another_road(sqlite_site):
    posts, minutes = np.arange(8.0), np.arange(-3000, -1500, 5)
    store.add_readings(sqlite_site.context, "road", "Asia/Tokyo", grid(minutes, posts, 90))
    # Both the old and the new detectors count the interval of the change, each a part of it.
    moved = grid(minutes + 1495, posts + 0.05, 90)
    moved.flow_vph[0] = 300
    assert store.add_readings(sqlite_site.context, "road", "Asia/Tokyo", moved)
    with pytest.raises(InputError, match="other traffic"):
        imported(sqlite_site, minutes, posts + 0.5, 40)
