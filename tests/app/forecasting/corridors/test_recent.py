import json

from hypothesis import given
from hypothesis import strategies as st

from app.base.fields import ID_PATTERN
from app.forecasting.corridors.recent import NO_STEPS, CountChange, changes_in, with_step

CHANGE = CountChange(740000, "gotemba", 17, 740001, 9, 1, 0.5)
changes = st.from_regex(ID_PATTERN, fullmatch=True).map(lambda name: CHANGE._replace(entry=name))


@given(st.lists(st.lists(changes, min_size=1, max_size=9), max_size=12))
def test_a_stamp_gives_all_the_changes_since_it_or_none_at_all(steps):
    recent = NO_STEPS
    for number, step in enumerate(steps):
        recent = with_step(recent, f"stamp{number}", step)
    kept = [stamp for stamp, _ in json.loads(recent)]
    assert kept == [f"stamp{number}" for number in range(len(steps) - len(kept), len(steps))]
    for number in range(len(steps)):
        since = [change for step in steps[number:] for change in step]
        assert changes_in(recent, f"stamp{number}") == (since if f"stamp{number}" in kept else None)


def test_dozens_of_responses_are_kept_but_not_hundreds():
    recent = NO_STEPS
    for number in range(200):
        recent = with_step(recent, f"{number:024}", [CHANGE])
    assert changes_in(recent, f"{170:024}") == [CHANGE] * 30
    assert changes_in(recent, f"{100:024}") is None


def test_a_step_too_large_to_keep_leaves_no_gap_after_the_earlier_ones():
    assert with_step(with_step(NO_STEPS, "a", [CHANGE]), "b", [CHANGE] * 100) == NO_STEPS


def test_an_entry_is_not_taken_for_a_stamp():
    assert changes_in(with_step(NO_STEPS, "a", [CHANGE]), "gotemba") is None
