"""A plan as an iCalendar event."""

import datetime as dt

from icalendar import Calendar, Event

from app.base.web.languages import Language
from app.drivers.plans.service import Plan
from app.forecasting.forecasts.dated import DatedForecast


def calendar_file(plan: Plan, forecast: DatedForecast, language: Language, link: str) -> bytes:
    """The event is the slot for joining the road. Importing a later file updates it."""
    road, trip = plan.road, plan.trip
    entry = language.name(road.names[trip.entry])
    summary = language.say(
        "Drive: %(entry)s → %(exit)s", entry=entry, exit=language.name(road.names[trip.exit])
    )
    expected = language.say(
        "About %(minutes)s min from %(entry)s to %(exit)s. The forecast may change:",
        minutes=round(forecast.revised_min(trip.entry, trip.exit)[trip.taken.index]),
        entry=entry,
        exit=road.names[trip.exit],
    )
    if forecast.example:
        summary += f" ({language.say('Example data')})"

    event = Event()
    event.add("uid", f"{plan.key}@peakshift")
    event.add("sequence", plan.row.id)
    event.add("dtstamp", plan.row.received_at)
    event.add("dtstart", trip.taken.start.astimezone(dt.UTC))
    event.add("dtend", trip.taken.end.astimezone(dt.UTC))
    event.add("summary", summary)
    event.add("location", f"{entry}, {language.name(road.spec.name)}")
    event.add("description", f"{expected}\n{link}")
    event.add("url", link)
    calendar = Calendar()
    calendar.add("prodid", "-//Peakshift//Plans//EN")
    calendar.add("version", "2.0")
    calendar.add_component(event)
    return bytes(calendar.to_ical())
