"""Tables of interchanges, read on a corridor that is not stored."""

import pytest

from app.base.files.upload import Upload
from app.forecasting.editing.interchange_files import read_interchanges
from app.forecasting.slot_files.choices import RoadChoices
from models.errors import InputError
from tests.support.slot_files import TOMEI_ROAD

BOTH_WAYS = "IC名,上りKP,下りKP\n厚木,35.0,34.6\n御殿場,83.7,83.2".encode()


def posts(data, **choices):
    found = read_interchanges(TOMEI_ROAD.spec, Upload("f", data), RoadChoices(**choices))
    return [each.km for each in found]


def test_each_direction_may_have_its_column_of_posts():
    assert posts(BOTH_WAYS, direction="up") == [35, 83.7]
    assert posts(BOTH_WAYS, direction="下り") == [34.6, 83.2]
    with pytest.raises(InputError, match="上り, 下り"):
        posts(BOTH_WAYS)


def test_accents_of_a_dos_code_page_are_not_stored_as_kanji():
    with pytest.raises(InputError, match="another code page"):
        posts("name,km\nKöln,35".encode("cp850"))
