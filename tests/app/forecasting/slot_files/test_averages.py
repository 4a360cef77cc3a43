"""Travel times in rows shorter than a slot."""

import pytest

from models.errors import InputError
from tests.support.slot_files import DAY, actuals, baselines


def quarters(minutes, first=18 * 60, title="time", entry="gotemba"):
    """A row for each quarter of an hour, less those that are None."""
    clocks = (divmod(first + 15 * n, 60) for n in range(len(minutes)))
    rows = zip(clocks, minutes, strict=True)
    lines = (f"{DAY},{h}:{m:02},{entry},{each}\n" for (h, m), each in rows if each is not None)
    return f"date,{title},entry,minutes\n{''.join(lines)}"


def by_hour(data, notes=None):
    return {slot: minutes for (_, _, slot), minutes in actuals(data, notes=notes).items()}


def test_actuals_are_averaged_and_the_note_says_so():
    notes = []
    assert by_hour(quarters([60, 70, 80, 90, 50, 50, 50, 54]), notes) == {18: 75, 19: 51}
    said = " ".join(map(str, notes))
    assert "Rows of 15 min were averaged to slots of 60 min" in said
    assert "only some" not in said


def test_a_slot_needs_half_of_its_rows():
    notes = []
    found = by_hour(quarters([60, 70, 80, 90, 50, "", 0, 54, 99]), notes)
    assert found == {18: 75, 19: 52}
    said = " ".join(map(str, notes))
    assert f"only some of their rows: {DAY} 19:00." in said
    assert f"under half of their rows: {DAY} 20:00." in said


def test_rows_that_mark_their_ends_go_to_the_slot_before():
    assert by_hour(quarters([60, 70, 80, 90], 18 * 60 + 15, "interval end")) == {18: 75}


def test_a_trip_of_coarser_rows_is_not_lost_beside_a_finer_one():
    hourly = quarters([30, None, None, None, 35], entry="atsugi").partition("\n")[2]
    with pytest.raises(InputError, match=r"row 10.*only 1 of its 4"):
        actuals(quarters([60] * 8) + hourly)


def test_a_baseline_is_averaged():
    (found,) = baselines(quarters([50, 52, 54, 56] * 24, 0)).values()
    assert found["travel_times"]["minutes"] == [53] * 24


@pytest.mark.parametrize(
    ("last", "cause"), [([50], "only 1 of its 4"), ([50, 0, 50, 50], "No trip takes no time")]
)
def test_a_baseline_has_no_gaps(last, cause):
    with pytest.raises(InputError, match=cause):
        baselines(quarters([50] * 92 + last, 0))


def test_hours_1_to_24_with_minutes_are_not_read_an_hour_late():
    rows = (f"\n{DAY},{hour},{minute},50" for hour in range(1, 25) for minute in (0, 30))
    with pytest.raises(InputError, match="Use hours 0 to 23"):
        actuals("date,hour,minute,travel time" + "".join(rows), entry="gotemba")
