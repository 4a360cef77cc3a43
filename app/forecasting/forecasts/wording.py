"""Times and places, as traffic reports write them."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cache

from babel.dates import get_timezone, get_timezone_location

from app.base.dates import written_date
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.timetable import Slot
from models.errors import Message

_JAPAN = ("Asia/Tokyo", "Japan")
_ENDS_IN_JAPANESE = re.compile(r"[々ぁ-ヿ一-鿿]$")
_SAYS_WHAT_IT_IS = re.compile(
    "(インター|チェンジ|ジャンクション|エリア|スマート|ランプ|トンネル|ポスト|料金所|入口|出口|"
    "バス停|ストップ|付近|方面|分岐|合流|部|点|境|感知器|大橋)$"
)
_OPENS_WITH_NEAR = re.compile("^[Nn]ear ")
_IS_ALREADY_NEAR = re.compile("付近|附近|周辺|手前|[)）]$")


@dataclass(frozen=True)
class Phrase:
    """What the two languages put together differently, and no catalogue could translate."""

    en: str
    ja: str

    def in_language(self, code: str) -> str:
        return self.ja if code == "ja" else self.en

    def __str__(self) -> str:
        return self.en


def duration(minutes: float) -> Message:
    hours, rest = divmod(round(minutes), 60)
    if not hours:
        return Message("%(minutes)s min", minutes=rest)
    if not rest:
        return Message("%(hours)s h", hours=hours)
    return Message("%(hours)s h %(minutes)s min", hours=hours, minutes=rest)


def duration_span(low_min: float, high_min: float) -> Message:
    low = round(low_min) if round(high_min) < 60 else duration(low_min)
    return Message("%(low)s–%(high)s", low=low, high=duration(high_min))


def clock(moment: dt.datetime, date: dt.date) -> Message:
    """A time, as seen from a date."""
    time = f"{moment:%H:%M}"
    if moment.date() == date + dt.timedelta(days=1):
        return Message("%(time)s the next day", time=time)
    if moment.date() == date - dt.timedelta(days=1):
        return Message("%(time)s the day before", time=time)
    if moment.date() != date:
        return Message("%(time)s on %(date)s", time=time, date=date_name(moment.date()))
    return Message("%(time)s", time=time)


def date_name(date: dt.date) -> Phrase:
    return Phrase(written_date(date, "en"), written_date(date, "ja"))


def period(start: dt.datetime, end: dt.datetime) -> Phrase:
    def written(code: str, dash: str) -> str:
        first, last = (date_name(each.date()).in_language(code) for each in (start, end))
        until = f"{end:%H:%M}" if first == last else f"{last} {end:%H:%M}"
        return f"{first} {start:%H:%M}{dash}{until}"

    return Phrase(written("en", "–"), written("ja", "～"))


def slot_name(slot: Slot) -> Phrase:
    return Phrase(slot.clock_span, _whole_hour(slot) or slot.clock_span.replace("–", "～"))


def short_slot_name(slot: Slot) -> Phrase:
    return Phrase(f"{slot.start:%H:%M}", _whole_hour(slot) or f"{slot.start:%H:%M}")


def stop_name(corridor: CorridorSpec, stop: str) -> Phrase:
    """In Japan, 御殿場 is written 御殿場IC. A name that says what it is stays as it is."""
    if link := corridor.model.bottleneck_exits.get(stop):
        return head_name(next(each.name for each in corridor.bottlenecks if each.id == link.id))
    name = next(each.name for each in corridor.interchanges if each.id == stop)
    return interchange_name(corridor, name)


def interchange_name(corridor: CorridorSpec, name: Name) -> Phrase:
    ja = name.in_language("ja")
    is_bare = _ENDS_IN_JAPANESE.search(ja) and not _SAYS_WHAT_IT_IS.search(ja)
    return Phrase(str(name), f"{ja}IC" if is_bare and corridor.timezone in _JAPAN else ja)


def head_name(name: Name) -> Phrase:
    """A queue starts near a place, not at it."""
    ja = name.in_language("ja")
    return Phrase(str(name), ja if _IS_ALREADY_NEAR.search(ja) else f"{ja}付近")


def near(name: Name) -> Phrase:
    """The same within a sentence, for a name that may already begin with "Near"."""
    head = head_name(name)
    return Phrase(f"near {_OPENS_WITH_NEAR.sub('', head.en)}", head.ja)


@cache
def zone_name(zone: str) -> Phrase:
    try:
        return Phrase(*(get_timezone_location(get_timezone(zone), code) for code in ("en", "ja")))
    except LookupError:
        return Phrase(zone, zone)


def _whole_hour(slot: Slot) -> str | None:
    is_one = slot.end - slot.start == dt.timedelta(hours=1) and not slot.start.minute
    return f"{slot.start.hour}時台" if is_one else None
