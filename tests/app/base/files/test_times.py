import pytest

from app.base.files.clocks import parse_clock, parse_clock_span
from app.base.files.reader import Column, read_table
from app.base.files.spelling import BadCell, tidy
from app.base.files.times import parse_moment
from app.base.files.upload import Upload


@pytest.mark.parametrize(
    "text",
    [
        "2027-8-15", "2027/08/15", "2027.8.15", "20270815", "15.08.2027", "15/8/2027", "8/15/2027",
        "8/15/27", "15 Aug 2027", "Sunday, August 15th, 2027", "15-Aug-27", "2027年8月15日（日）",
        "令和9年8月15日", "R9.8.15", "46614", "2027-08-15 00:00:00", "2027/8/15 0:00",
    ],
)  # fmt: skip
def test_dates(text):
    assert parse_moment(tidy(text)).isoformat() == "2027-08-15T00:00:00"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("8/15/2027 1:30:00 PM", "13:30:00"),
        ("2027年8月15日13時30分", "13:30:00"),
        ("2027/8/15 午後1:30", "13:30:00"),
        ("202708151330", "13:30:00"),
        ("46614.5625", "13:30:00"),
        ("2027/8/14 25:00", "01:00:00"),
        ("2027/08/15 13:30 +09:00", "13:30:00+09:00"),
        ("15 Aug 2027 13:30 UTC", "13:30:00+00:00"),
    ],
)
def test_dates_with_times(text, expected):
    assert parse_moment(tidy(text)).isoformat() == f"2027-08-15T{expected}"


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("13:30", 13.5), ("13:30:00", 13.5), ("1:30 p.m.", 13.5), ("13h30", 13.5), ("13.30", 13.5),
        ("1330", 13.5), ("13時半", 13.5), ("午後1時30分", 13.5), ("0.5625", 13.5), ("12 AM", 0),
        ("18時頃", 18), ("7", 7), ("２５：００", 25), ("翌1:00", 25), ("0.30", 0.5),
    ],
)  # fmt: skip
def test_times(text, hours):
    assert parse_clock(tidy(text)) == 60 * hours


@pytest.mark.parametrize("text", ["14:00-22:00", "14～22時", "2 pm to 10 pm", "14:00 – 22:00"])
def test_spans(text):
    assert parse_clock_span(tidy(text)) == (14 * 60, 22 * 60)


@pytest.mark.parametrize("text", ["13.5", "0.5", "13 pm", "noon", "48:00", "-1"])
def test_what_is_no_time_or_could_be_two_is_refused(text):
    with pytest.raises(BadCell):
        parse_clock(text)


def column_of(*texts):
    upload = Upload("a.csv", "\n".join(["time,n", *(f"{text},1" for text in texts)]).encode())
    table = read_table(upload, [Column("time", "time"), Column("n", "n")])
    return [moment.isoformat() for moment in table.moments("time")]


def test_ten_digits_from_before_2000_are_a_date_and_an_hour():
    assert parse_moment("1999081512").isoformat() == "1999-08-15T12:00:00"
    assert column_of("1999123123", "2000010100") == ["1999-12-31T23:00:00", "2000-01-01T00:00:00"]
    with pytest.raises(BadCell):
        parse_moment("1975081512")


def test_a_unix_time_that_looks_like_an_hour_is_read_as_its_column_is():
    assert column_of("1999081452", "1999081512", "1999081572")[1] == "2033-05-07T12:25:12+00:00"
