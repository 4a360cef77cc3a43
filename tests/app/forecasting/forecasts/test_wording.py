import datetime as dt

import pytest

from app.base.web.languages import Language
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec, known_time_zones
from app.forecasting.corridors.timetable import timetable
from app.forecasting.forecasts import wording
from app.forecasting.forecasts.levels import level_of

TOMEI = CorridorSpec(**EXAMPLE_CORRIDOR)


@pytest.mark.parametrize(
    ("delay_min", "free_flow_min", "style"),
    [(7, 7, "heavy"), (2, 7, "slow"), (1, 3, "clear"), (7, 70, "clear"), (60, 200, "heavy")],
)
def test_levels_suit_the_trip(delay_min, free_flow_min, style):
    assert level_of(delay_min, free_flow_min).style == style


@pytest.mark.parametrize(
    ("minutes", "en", "ja"),
    [(59.4, "59 min", "59分"), (59.6, "1 h", "1時間"), (125, "2 h 5 min", "2時間5分")],
)
def test_long_times_are_hours_and_minutes(minutes, en, ja):
    assert [Language(code).say(wording.duration(minutes)) for code in ("en", "ja")] == [en, ja]


def test_only_a_bare_name_in_japan_gets_its_suffix():
    def written(name, corridor=TOMEI):
        return wording.interchange_name(corridor, Name(ja=name)).ja

    assert [written(name) for name in ("御殿場", "豊橋")] == ["御殿場IC", "豊橋IC"]
    whole = ["厚木IC", "厚木ＩＣ", "海老名JCT", "東京料金所", "用賀インター", "合流部", "West"]
    assert [written(name) for name in whole] == whole
    assert written("新竹", TOMEI.model_copy(update={"timezone": "Asia/Taipei"})) == "新竹"
    heads = [wording.head_name(Name(ja=name)).ja for name in ("綾瀬バス停", "大和トンネル付近")]
    assert heads == ["綾瀬バス停付近", "大和トンネル付近"]


def test_only_a_whole_hour_is_named_by_its_hour():
    slots = [timetable("Asia/Tokyo", size, dt.date(2027, 8, 7)).slots[16] for size in (60, 30)]
    assert [wording.slot_name(slot).ja for slot in slots] == ["16時台", "08:00～08:30"]


def test_every_time_zone_has_a_name():
    assert all(wording.zone_name(zone).ja for zone in known_time_zones())
    # The id stands in for a missing name, which only a zone newer than Babel's data may lack.
    for zone in ("Asia/Tokyo", "America/Denver", "Europe/Amsterdam", "Asia/Taipei", "UTC"):
        assert wording.zone_name(zone).ja != zone
