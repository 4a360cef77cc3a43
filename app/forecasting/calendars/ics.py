"""A calendar as iCalendar (RFC 5545), which is how school holidays are published."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from dateutil.rrule import rrulestr
from icalendar import Calendar, Event, vRecur
from pydantic import ValidationError

from app.base.files.upload import Upload
from app.base.problems import explain
from app.forecasting.corridors.calendar_entries import CalendarEntry, EntryKind
from models.errors import InputError, Message

# A rule that moves from year to year is written out this far before and after today.
_YEARS = 5
_YEARLY_PARTS = {"FREQ", "INTERVAL", "COUNT", "UNTIL", "WKST", "BYSETPOS"}
_YEARLY_PARTS |= {"BYMONTH", "BYMONTHDAY", "BYDAY", "BYYEARDAY", "BYWEEKNO"}
# What the library raises on a damaged file, besides its own ValueErrors.
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError, OSError)


def is_ics(upload: Upload) -> bool:
    start = upload.head()[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.upper().startswith(b"BEGIN:VCALENDAR")


def read_ics(upload: Upload, kind: EntryKind | None, now: dt.datetime) -> Iterator[CalendarEntry]:
    """`now` is in the road's time zone."""
    events = _events(upload)
    if not kind:
        raise InputError("An iCalendar file gives no kinds, so choose the kind.", field="kind")
    upload.note(Message("Read as iCalendar. Events: %(count)s.", count=len(events)))
    # Such an event moves or cancels one occurrence of the event with the same UID.
    replaced = defaultdict[str, list[Event]](list)
    for event in events:
        if "RECURRENCE-ID" in event:
            replaced[str(event.get("UID"))].append(event)
    for number, event in enumerate(events, 1):
        if str(event.get("STATUS")).upper() == "CANCELLED":
            upload.note(Message("Cancelled events were passed over."))
            continue
        name = " ".join(str(event.summary or "").split())
        others = [] if "RECURRENCE-ID" in event else replaced[str(event.get("UID"))]
        try:
            for span in _spans(upload, event, others, now):
                yield CalendarEntry.model_validate(span | {"name": name, "kind": kind})
            continue
        except ValidationError as invalid:
            reason = explain(invalid.errors()[0]).message
        except InputError as refusal:
            reason = refusal.message
        except _DAMAGE:
            reason = Message("Its dates cannot be read.")
        raise upload.error(
            Message(
                "Event %(number)s, “%(name)s”: %(reason)s",
                number=number,
                name=name[:40],
                reason=reason,
            )
        )


def _events(upload: Upload) -> list[Event]:
    # A line may be folded in the middle of a character, so it is joined before it is decoded.
    text = replace(upload, data=re.sub(rb"\r?\n[ \t]", b"", upload.unpacked())).text()
    lines = "\r\n".join(line.rstrip() for line in re.split(r"[\r\n]+", text.strip()))
    try:
        calendars = Calendar.from_ical(lines.encode(), multiple=True)
    except _DAMAGE:
        calendars = []
    if not calendars or not all(isinstance(each, Calendar) for each in calendars):
        raise upload.error(Message("This iCalendar file is damaged or cut short."))
    if not (events := [event for calendar in calendars for event in calendar.events]):
        raise upload.error(Message("This iCalendar file has no events."))
    return events


def _spans(
    upload: Upload, event: Event, replacements: Sequence[Event], now: dt.datetime
) -> Iterator[dict[str, object]]:
    start, length = _moment(event.start), _moment(event.end) - _moment(event.start)
    if isinstance(event.start, dt.datetime):
        upload.note(Message("An event with times covers each date that it touches on the road."))
    skipped = [*event.exdates, *(each.decoded("RECURRENCE-ID") for each in replacements)]
    ends = {start: start + length}
    for first, end in event.rdates:
        ends[_moment(first)] = end or _moment(first) + length
    is_yearly = not skipped and any(_keeps_its_dates(rule, start) for rule in event.rrules)
    for rule in [] if is_yearly else event.rrules:
        ends |= {each: each + length for each in _repeats(upload, rule, start, now.year)}

    def on_road(moment: dt.datetime) -> dt.date:
        return (moment.astimezone(now.tzinfo) if moment.tzinfo else moment).date()

    skipped_dates = {on_road(_moment(each)) for each in skipped}
    for first, end in ends.items():
        # The end is not part of the event, unless it is also the start.
        last = end if end == first else end - dt.timedelta(seconds=1)
        if on_road(first) not in skipped_dates:
            yearly = is_yearly and first == start
            yield {"first": on_road(first), "last": on_road(last), "yearly": yearly}


def _moment(given: dt.date) -> dt.datetime:
    return given if isinstance(given, dt.datetime) else dt.datetime.combine(given, dt.time())


def _keeps_its_dates(rule: vRecur, start: dt.datetime) -> bool:
    """Whether it gives the same dates every year, without end."""
    same = {"FREQ": "YEARLY", "INTERVAL": 1, "BYMONTH": start.month, "BYMONTHDAY": start.day}
    is_monthly = "BYMONTHDAY" in rule and "BYMONTH" not in rule
    parts = rule.keys() - {"WKST"}
    return "FREQ" in rule and not is_monthly and all(rule[p] == [same.get(p)] for p in parts)


def _repeats(upload: Upload, rule: vRecur, start: dt.datetime, year: int) -> list[dt.datetime]:
    if rule.get("FREQ") != ["YEARLY"] or rule.keys() - _YEARLY_PARTS:
        raise InputError("Only rules that repeat yearly are read. Give each date its own event.")
    if rule.get("INTERVAL", [1])[0] < 1:
        raise ValueError
    first_year, last_year = year - _YEARS, year + _YEARS
    fact = Message(
        "Yearly rules that end, move or have exceptions were written out from %(first)s to "
        "%(last)s.",
        first=first_year,
        last=last_year,
    )
    upload.note(fact)
    # Files often give UNTIL in UTC beside a plain date, which dateutil refuses.
    parts = (f"{name}={','.join(map(str, rule[name]))}" for name in rule.keys() - {"UNTIL"})
    until = _moment(rule.get("UNTIL", [dt.date.max])[0])
    if until.tzinfo and start.tzinfo:
        until = until.astimezone(start.tzinfo)
    repeats = rrulestr(";".join(parts), dtstart=start)
    found = takewhile(lambda each: each.year <= last_year and each.date() <= until.date(), repeats)
    return [each for each in found if each.year >= first_year]
