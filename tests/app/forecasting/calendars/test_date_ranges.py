"""A calendar's first and last dates in one cell."""

import pytest

from app.base.files.upload import Upload
from models.errors import InputError
from tests.support.calendars import entries_in


def spans(text):
    return [f"{e.first} {e.last}" for e in entries_in(Upload("f", text.encode()), "days_off")]


@pytest.mark.parametrize(
    "text",
    [
        "名称,期間\nお盆,2027/8/13～2027/8/16",
        "名称,期間\nお盆,2027年8月13日(金)～16日(月)",
        "名称,日付\nお盆,2027/8/13-8/16",
        "2027年度 休業日\n名称,期間\nお盆,8/13～8/16",
        "名称,自,至\nお盆,R9.8.13,R9.8.16",
        "year,name,dates\n2027,Obon,13/8 - 16/8",
        "name,period\nObon,2027-08-13 to 2027-08-16",
    ],
    ids=range(7),
)
def test_a_range_gives_both_dates(text):
    assert spans(text) == ["2027-08-13 2027-08-16"]


def test_a_range_may_be_one_day_or_pass_the_new_year():
    found = spans("2027年\n名称,期間\n創立記念日,10/1\n年末年始,12/29～1/3")
    assert found == ["2027-10-01 2027-10-01", "2027-12-29 2028-01-03"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("名称,期間\nお盆,8/13～8/16", "has no year"),
        ("2026年12月1日作成\n名称,期間\nお盆,8/13～8/16", "has no year"),
        ("2027年度\n名称,期間\nお盆,8/13～8/16\n点検,2/1～2/3", "has no year"),
        ("名称,期間\nお盆,2027/8/16～8/13", "Write “8/13” as year-month-day"),
        ("名称,期間\nお盆,2027/8/13～", "not a date"),
        ("year,name,dates\n2027,Summer,13/8 - 2/9", "Write “2/9” as year-month-day"),
    ],
    ids=range(6),
)
def test_a_range_that_leaves_doubt_is_refused(text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        spans(text)
    assert refusal.value.field == "file"
