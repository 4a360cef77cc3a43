"""Why a group of responses is held, in words."""

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.responses.tables import HoldRow
from models.errors import Message
from models.influence.traits import ANOTHER_DATE, CROWDED_FROM, Kind, Trait


def trait_of(hold: HoldRow) -> Trait:
    return Trait(Kind(hold.kind), hold.hour, hold.hours, hold.to_hour)


def reason_for(corridor: Corridor, hold: HoldRow) -> Message:
    return Message(
        "%(alike)s Of honest drivers, at most about %(percent).0f %% are expected to.",
        alike=_alike(corridor, hold),
        percent=100 * hold.honest_share,
    )


def _alike(corridor: Corridor, hold: HoldRow) -> Message:
    def clock(hour: int) -> str:
        return corridor.timetable(hold.date).moment_at(60 * hour).strftime("%H:%M")

    span, to = (f"{clock(at)}–{clock(at + hold.hours)}" for at in (hold.hour, hold.to_hour))
    if hold.to_hour == ANOTHER_DATE:
        return Message("Too many move from %(span)s to another date.", span=span)
    return {
        Kind.SAME_MOVE: Message("Too many move from %(span)s to %(to)s.", span=span, to=to),
        Kind.MOVE_TO: Message("Too many move to %(span)s.", span=span),
        Kind.MOVE_FROM: Message("Too many move out of %(span)s.", span=span),
        Kind.PLAN: Message("Too many plan to enter in %(span)s.", span=span),
        Kind.DRIVE: Message("Too many end up entering in %(span)s.", span=span),
        Kind.MOVE: Message("Too many change their time."),
        Kind.MOVE_IN: Message("Too many move in from other dates."),
        Kind.CROWDED: Message(
            "Too many come from networks that have each sent %(count)s or more.", count=CROWDED_FROM
        ),
    }[Kind(hold.kind)]
