"""How bad a delay is, in four steps that pages both colour and name."""

from dataclasses import dataclass
from functools import lru_cache

from models.errors import Message

_ORDINARY_TRIP_MIN = 60
_STEPS_MIN, _LEAST_STEPS_MIN = (10, 30, 60), (2, 4, 6)


@dataclass(frozen=True)
class Level:
    style: str
    from_min: int
    label: Message
    span: Message


UNMEASURED = Level("muted", 0, Message("No data"), Message("taken to be clear"))


@lru_cache(maxsize=1024)
def levels_for(free_flow_min: float) -> tuple[Level, ...]:
    """The steps shrink with a trip of under an hour, so that one whose time doubles is heavy."""
    scale = min(free_flow_min / _ORDINARY_TRIP_MIN, 1)
    slow, jam, heavy = (
        max(round(scale * step), least)
        for step, least in zip(_STEPS_MIN, _LEAST_STEPS_MIN, strict=True)
    )
    return (
        Level("clear", 0, Message("Clear"), Message("under +%(minutes)s min", minutes=slow)),
        Level("slow", slow, Message("Slow"), _from(slow)),
        Level("jam", jam, Message("Jam"), _from(jam)),
        Level("heavy", heavy, Message("Heavy"), _from(heavy)),
    )


def level_of(delay_min: float, free_flow_min: float) -> Level:
    whole_min = max(round(delay_min), 0)
    return [level for level in levels_for(free_flow_min) if level.from_min <= whole_min][-1]


def _from(minutes: int) -> Message:
    return Message("from +%(minutes)s min", minutes=minutes)
