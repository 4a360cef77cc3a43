"""What a title says of its unit and zone, and which code page spells a name."""

import datetime as dt
import re

import pytest

from app.base.files.titles import KMH, METRES, SECONDS, any_of, counting_period_s, unit_in, zone_in
from app.base.files.upload import Upload


@pytest.mark.parametrize(
    ("title", "units", "size"),
    [
        ("TimeMs", SECONDS, 0.001),
        ("travel time (seconds)", SECONDS, 1),
        ("所要時間（分）", SECONDS, 60),
        ("所要時間(時間)", SECONDS, 3600),
        ("所要時間", SECONDS, None),
        ("times", SECONDS, None),
        ("渋滞長m", METRES, 1),
        ("Local_Y [ft]", METRES, 0.3048),
        ("km post (m)", METRES, 1),
        ("speed km/h", KMH, 1),
        ("v (m/s)", KMH, 3.6),
    ],
)
def test_a_title_states_its_unit(title, units, size):
    assert unit_in(title, units) == size


def test_a_pattern_takes_any_unit_or_none():
    assert all(re.fullmatch(f"v{any_of(KMH)}", t) for t in ("v", "vkmh", "vinmilesperhour"))


@pytest.mark.parametrize(
    ("title", "seconds"),
    [
        ("veh/15min", 900),
        ("5分間交通量", 300),
        ("交通量(台/時)", 3600),
        ("demand_vph", 3600),
        ("交通量(台/日)", 86_400),
        ("交通量", None),
    ],
)
def test_a_title_states_what_a_count_is_per(title, seconds):
    assert counting_period_s(title) == seconds


@pytest.mark.parametrize(("title", "hours"), [("timeUTC", 0), ("time (UTC-5)", -5), ("時刻JST", 9)])
def test_a_title_states_its_zone(title, hours):
    assert zone_in(title).utcoffset(None) == dt.timedelta(hours=hours)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Северный", "cp1251"),
        ("苏州", "gbk"),
        ("수원", "cp949"),
        ("新竹", "big5"),
        ("Łódź", "cp1250"),
    ],
)
def test_an_expected_name_tells_the_code_page(name, page):
    text = f"entry,minutes\n{name},90\n"
    assert Upload("f", text.encode(page), expected_names=("御殿場", name)).text() == text
