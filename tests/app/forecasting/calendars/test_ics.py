import io
import zipfile

import pytest

from app.base.files.upload import Upload
from models.errors import InputError
from tests.support.calendars import entries_in
from tests.support.damage import damaged
from tests.support.needs import tries
from tests.support.site import TOMEI, fields_at_fault

EASTER = "DTSTART;VALUE=DATE:20270322 DTEND;VALUE=DATE:20270403"
THANKSGIVING = "DTSTART;VALUE=DATE:19991125 RRULE:FREQ=YEARLY;BYMONTH=11;BYDAY=4TH"


def ics(*events, name="Break"):
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0"]
    for event in events:
        lines += ["BEGIN:VEVENT", "UID:a", f"SUMMARY:{name}", *event.split(), "END:VEVENT"]
    return "\r\n".join([*lines, "END:VCALENDAR", ""]).encode()


def read(data):
    return entries_in(Upload("f", data), "period", "Europe/Paris")


def spans(data):
    return [f"{e.first} {e.last}{' yearly' * e.yearly}" for e in read(data)]


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (EASTER, ["2027-03-22 2027-04-02"]),
        ("DTSTART;VALUE=DATE:20270322", ["2027-03-22 2027-03-22"]),
        ("DTSTART:20270322 DTEND:20270322", ["2027-03-22 2027-03-22"]),
        ("DTSTART;VALUE=DATE:20270322 DURATION:P1W", ["2027-03-22 2027-03-28"]),
        ("DTSTART:20270212T230000Z DTEND:20270228T230000Z", ["2027-02-13 2027-02-28"]),
        ("DTSTART:20270213T090000 DTEND:20270214T170000", ["2027-02-13 2027-02-14"]),
        ("DTSTART;TZID=Asia/Tokyo:20270213T050000", ["2027-02-12 2027-02-12"]),
        (f"{EASTER} RRULE:FREQ=YEARLY", ["2027-03-22 2027-04-02 yearly"]),
        (f"{EASTER} RRULE:FREQ=YEARLY;BYMONTH=3;BYMONTHDAY=22", ["2027-03-22 2027-04-02 yearly"]),
        (f"{EASTER} RDATE;VALUE=DATE:20280410", ["2027-03-22 2027-04-02", "2028-04-10 2028-04-21"]),
        (
            f"{EASTER} RRULE:FREQ=YEARLY;UNTIL=20290322T000000Z EXDATE;VALUE=DATE:20280322",
            ["2027-03-22 2027-04-02", "2029-03-22 2029-04-02"],
        ),
    ],
)
def test_an_event_gives_its_dates_on_the_road(event, expected):
    assert spans(ics(event)) == expected


@pytest.mark.parametrize("end", [b"\n", b"\r", b"  \r\n"])
def test_lines_may_end_in_any_way(end):
    assert spans(ics(EASTER).replace(b"\r\n", end)) == ["2027-03-22 2027-04-02"]


def test_a_rule_that_moves_is_written_out_around_today():
    firsts = [str(entry.first) for entry in read(ics(THANKSGIVING))]
    assert firsts[1::5] == ["2022-11-24", "2027-11-25", "2032-11-25"]


def test_an_occurrence_may_be_moved_or_cancelled():
    rule = "DTSTART:20270501 RRULE:FREQ=YEARLY;COUNT=3"
    moved = "RECURRENCE-ID:20280501 DTSTART:20280502"
    cancelled = "RECURRENCE-ID:20290501 DTSTART:20290501 STATUS:CANCELLED"
    assert spans(ics(rule, moved, cancelled)) == ["2027-05-01 2027-05-01", "2028-05-02 2028-05-02"]


def test_a_line_may_be_folded_within_a_character_and_the_file_zipped():
    whole = "春".encode()
    data = ics(EASTER, name=r"春休み\, Tokyo").replace(whole, whole[:1] + b"\r\n " + whole[1:])
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("school.ics", data)
    assert [entry.name.ja for entry in read(packed.getvalue())] == ["春休み, Tokyo"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ics(), "no events"),
        (ics(EASTER)[:-20], "cut short"),
        (ics(EASTER, "DTSTART:2027"), "Event 2, “Break”: Its dates cannot be read"),
        (ics("DTSTART:20270322 DTEND:2027"), "dates cannot be read"),
        (ics(EASTER) + b"BEGIN:VEVENT\r\nEND:VEVENT\r\n", "damaged or cut short"),
        (ics(f"{EASTER} RRULE:FREQ=YEARLY;INTERVAL=0"), "dates cannot be read"),
        (ics(f"{EASTER} RRULE:FREQ=SOMETIMES"), "dates cannot be read"),
        (ics("DTSTART:20270322 DTEND:20270320"), "before the first"),
        (ics(f"{EASTER} RRULE:FREQ=WEEKLY"), "repeat yearly"),
        (ics(f"{EASTER} RRULE:FREQ=YEARLY;BYDAY=MO,TU"), "at most 500"),
    ],
)
def test_a_refusal_names_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


def test_any_damage_gives_a_calendar_or_a_refusal():
    outcomes = set()
    for data in damaged(ics(EASTER, THANKSGIVING, "DTSTART:20270212T230000Z"), tries(200)):
        try:
            outcomes.add(bool(read(data)))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_the_api_and_the_console_take_it_with_a_kind(sqlite_site):
    files = {"file": ("school.ics", ics("DTSTART:20270721T150000Z DTEND:20270831T150000Z"))}
    assert fields_at_fault(sqlite_site.operator.post(f"{TOMEI}/calendar", files=files)) == ["kind"]
    page = "/operator/corridors/tomei-inbound/calendar/file"
    shown = sqlite_site.console().post(page, data={"kind": "period"}, files=files)
    assert "Read as iCalendar" in shown.text
    (entry,) = sqlite_site.operator.post(f"{TOMEI}/calendar?kind=period", files=files).json()[
        "entries"
    ]
    assert (entry["first"], entry["last"]) == ("2027-07-22", "2027-08-31")


def test_a_table_of_midnights_in_utc_is_read_on_the_road():
    rows = "Winter,2027-02-12T23:00Z,2027-02-28T23:00Z\nMay,2027-04-30T22:00Z,2027-04-30T22:00Z"
    table = f"name,first,last\n{rows}".encode()
    assert spans(table) == ["2027-02-13 2027-02-28", "2027-05-01 2027-05-01"]
    with pytest.raises(InputError, match="in UTC"):
        read(table.replace(b"T22", b"T15"))


@pytest.mark.parametrize(
    ("title", "marks"), [("是否放假", "220"), ("frei", "110"), ("假", "休休班")]
)
def test_a_column_that_marks_the_days_off_is_not_passed_over(title, marks):
    rows = [f"2027-02-0{day},{mark},New Year" for day, mark in enumerate(marks, 1)]
    with pytest.raises(InputError, match=title):
        read("\n".join([f"date,{title},name", *rows]).encode())
