"""However a road is written, it is read as that road, or refused."""

import random

import numpy as np
import pytest

from models.errors import InputError
from tests.support.damage import damaged
from tests.support.known_road import WAYS, Layout, assert_known
from tests.support.needs import tries
from tests.support.roads import read

SINGLE = [
    Layout(**{name: way}, language=language)
    for name, ways in WAYS.items()
    if name != "language"
    for way in ways[1:]
    for language in WAYS["language"]
]


@pytest.mark.parametrize("layout", SINGLE, ids=str)
def test_each_layout_is_read(layout):
    assert_known(layout.read())


@pytest.mark.parametrize("seed", range(tries(40)))
def test_a_mix_of_layouts_is_read_unless_it_is_wide_in_both_time_and_place(seed):
    layout = Layout.random(random.Random(seed))
    if layout.times == layout.places == "columns":
        with pytest.raises(InputError):
            layout.read()
    else:
        assert_known(layout.read())


@pytest.mark.parametrize(
    "layout",
    [
        Layout(lanes="detectors", classes="rows and total", other_side="station file"),
        Layout(lanes="columns", classes="columns", times="closing 0:00"),
        Layout(places="columns", times="utc"),
    ],
    ids=str,
)
def test_any_damage_gives_readings_or_an_input_error(layout):
    (_, table), *others = layout.files()
    wanted, refused = "N" * bool(others), 0
    for data in damaged(b"\n".join(table.splitlines()[:73]), 40):
        try:
            assert not np.isinf(read(data, *others, carriageway=wanted).readings.flow_vph).any()
        except InputError:
            refused += 1
    assert 0 < refused < 40
