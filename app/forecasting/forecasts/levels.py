"""How bad a delay is, in four steps that pages both colour and name."""

from dataclasses import dataclass

from models.errors import Message


@dataclass(frozen=True)
class Level:
    style: str
    from_min: int
    label: Message
    span: Message


LEVELS = (
    Level("clear", 0, Message("Clear"), Message("under 10 min")),
    Level("slow", 10, Message("Slow"), Message("10–29 min")),
    Level("jam", 30, Message("Jam"), Message("30–59 min")),
    Level("heavy", 60, Message("Heavy"), Message("60 min or more")),
)
UNMEASURED = Level("muted", 0, Message("No data"), Message("taken to be clear"))


def level_of(delay_min: float) -> Level:
    return [level for level in LEVELS if level.from_min <= max(round(delay_min), 0)][-1]
