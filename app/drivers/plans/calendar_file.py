"""Plans as iCalendar events."""

import datetime as dt
from collections.abc import Iterable

from icalendar import Alarm, Calendar, Event

from app.base.web.languages import Language
from app.drivers.plans.plan import Plan
from app.forecasting.forecasts.day_view import DayView
from app.forecasting.forecasts.notices import Notice
from app.forecasting.forecasts.wording import clock, duration, slot_name, stop_name
from models.errors import Message

# In time to move the trip, and in time to set out.
_REMINDERS = (dt.timedelta(days=-1), dt.timedelta(hours=-1))
_REFRESH = dt.timedelta(hours=1)


def calendar_file(events: Iterable[Event], subscribed_as: str | None = None) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", "-//Peakshift//Plans//EN")
    calendar.add("version", "2.0")
    if subscribed_as:
        calendar.add("name", subscribed_as)
        calendar.add("x-wr-calname", subscribed_as)
        calendar.add("refresh-interval", _REFRESH, parameters={"VALUE": "DURATION"})
        calendar.add("x-published-ttl", "PT1H")
    for event in events:
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def plan_event(
    plan: Plan, view: DayView | None, notices: list[Notice], language: Language, link: str
) -> Event:
    """It begins with the slot and lasts as long as the trip does from then.

    A later copy updates it. A copy may also be kept for days, so its notices have no tense.
    """
    spec, trip, slot = plan.corridor.spec, plan.trip, plan.trip.taken
    entry, exit = (language.name(stop_name(spec, stop)) for stop in (trip.entry, trip.exit))
    summary = language.say("Drive: %(entry)s → %(exit)s", entry=entry, exit=exit)
    if view.forecast.example if view else spec.example:
        summary += f" ({language.say('Example data')})"
    end, lines = slot.end, [language.say("There is no forecast for this date.")]
    if view:
        row = view.rows[slot.index]
        first, last = view.arrival(row)
        end = max(first, slot.start + dt.timedelta(minutes=1))
        said = [
            Message(
                "Join at %(time)s. About %(duration)s from %(entry)s to %(exit)s.",
                time=slot_name(slot),
                duration=duration(row.revised_min),
                entry=entry,
                exit=exit,
            ),
            Message(
                "Arrive around %(first)s–%(last)s",
                first=clock(first, slot.date),
                last=clock(last, slot.date),
            ),
            *(notice.sentence() for notice in notices),
            view.cutoff(slot),
            Message("The forecast may change:"),
        ]
        lines = [language.say(each) for each in said if each]

    event = Event()
    event.add("uid", f"{plan.key}@peakshift")
    event.add("sequence", plan.row.id)
    event.add("dtstamp", plan.corridor.changed_at or plan.row.received_at)
    event.add("dtstart", slot.start.astimezone(dt.UTC))
    event.add("dtend", end.astimezone(dt.UTC))
    event.add("summary", summary)
    event.add("location", f"{entry}, {language.name(spec.name)}")
    event.add("description", "\n".join([*lines, link]))
    event.add("url", link)
    for before in _REMINDERS:
        alarm = Alarm()
        alarm.add("action", "DISPLAY")
        alarm.add("description", summary)
        alarm.add("trigger", before)
        event.add_component(alarm)
    return event
