"""The titles that mean the same in every reader, and the units and zones that a title states."""

import datetime as dt
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

KM_PER_MILE = 1.609344


@dataclass(frozen=True)
class Column:
    """`pattern` must match a title in lower case with all but its letters and digits removed.

    Of several titles that match, the column's very name wins, or else one that matches `preferred`.
    Where none matches, a column whose cells all match `cells` is taken, whatever its title.
    A column that `groups` rows may have its value only in the first of them, as merged cells do.
    """

    name: str
    pattern: str
    required: bool = True
    preferred: str = ""
    cells: str = ""
    groups: bool = False


# Words that name a direction wherever they stand, unlike "up" or "N".
PLAIN_DIRECTIONS = (
    "(north|south|east|west|in|out)bound|[nsew]b|(上り|下り|[内外]回り|[東西南北]行き?)線?"
)
# In tables of traffic, a column of nothing but these holds directions too.
DIRECTION_CELLS = f"{PLAIN_DIRECTIONS}|上|下|north|south|east|west|(anti|counter)?clockwise"
DIRECTION = Column(
    "direction",
    "(travel|traffic|driving|road|route|flow)?(direction|dir)(of(travel|traffic|flow))?"
    "(name|code|id)?|carriageway(name|code|id)?|heading|bound|towards?|方面|行き?先"
    "|(fahrt)?richtung|updown"
    "|(進行|走行|上下|路線)?方向(名|名称|別|区分|コード)?|上下線?(区分|別|の別|コード|フラグ)?|上り下り(区分|別|の別)?",
    required=False,
    preferred="(direction|carriageway|方向)(name|名|名称)?|上下線?",
    cells=PLAIN_DIRECTIONS,
    groups=True,
)
# A column of nothing but these holds lanes, in tables of measured traffic.
LANE_CELLS = r"(第.)?(走行|追い?越し?|登坂)車線|第.車線|lane\d"
LANE = Column(
    "lane",
    "(traffic|travel|driving)?lane(no|nr|num|number|id|name|index|code)?"
    "|(走行)?(車線|レーン)(番号|区分|名|別|no|id|コード)?",
    required=False,
    preferred="lane(no|nr|num|number)|車線番号",
)
HEAD = Column(
    "head",
    "(queue|jam|congestion)?head(of(the)?queue)?(name|location)?|bottleneck(id|name|location)?"
    "|(渋滞の?)?(先頭|発生(?=箇所|地点|場所))(地点|位置|箇所|場所)?名?|渋滞箇所|ボトルネック(箇所|地点|名)?",
    required=False,
    preferred="(渋滞の?)?先頭(地点)?|queuehead|bottleneck(id)?|ボトルネック(箇所)?",
)
ROUTE = Column(
    "route",
    "(route|road|motorway|expressway|highway|freeway|hwy|fwy)(name|no|number|id)?"
    "|(路線|(高速|有料)?道路)(名|名称|番号)?|道|線名?",
    required=False,
    preferred=".*(name|名|名称)",
    cells=".+(高速(道路)?|自動車道|expressway|motorway|freeway)",
    groups=True,
)
DATE = Column(
    "date",
    "(report|local|travel|forecast|survey|count)?date|(観測|計測|調査)?(日付|年月日)|月日|日にち"
    "|(観測|計測|調査|予測|対象|利用)日",
    required=False,
    groups=True,
)
CLASS = Column(
    "class",
    "(veh|vehicle)(class|type|category)|車種(区分|名|別|コード)?",
    required=False,
    cells="(小型|大型|普通|中型|特大|乗用|全)車",
)
HALF_DAY = Column("half", "ampm|午前午後(区分)?", required=False)
UNIT = Column("unit", "units?|単位", required=False)
ZONE = Column("zone", "timezone(name)?|tz|utcoffset|タイムゾーン", required=False)

# Each maps a unit's spellings to its size. `any_of` makes a title's pattern of them.
SECONDS = {
    "ms|msecs?|millis|milliseconds?|ミリ秒": 0.001,
    "s|secs?|seconds?|秒": 1.0,
    "mins?|minutes?|分": 60.0,
    "h|hrs?|hours?|時間": 3600.0,
}
METRES = {
    "kms?|kp|kilomet(?:er|re)s?|kiloposts?|キロ(?:メートル|ポスト)?": 1000.0,
    "mm|millimet(?:er|re)s?": 0.001,
    "cm|centimet(?:er|re)s?": 0.01,
    "m|met(?:er|re)s?|メートル": 1.0,
    "mi|miles?|mileposts?|マイル": 1609.344,
    "usft": 1200 / 3937,
    "ft|feet|foot": 0.3048,
}
LENGTH_NAMES = dict(zip(METRES.values(), ("km", "mm", "cm", "m", "mi", "usft", "ft"), strict=True))
KMH = {
    "km ?(?:per )?(?:h|hr|hour|時)|kph|kmph": 1.0,
    "mph|mi(?:les)? ?(?:per )?(?:h|hr|hour)": KM_PER_MILE,
    "m ?(?:per )?(?:s|sec)|mps": 3.6,
    "ft ?(?:per )?(?:s|sec)|fps": 1.09728,
}
KMH_NAMES = dict(zip(KMH.values(), ("km/h", "mph", "m/s", "ft/s"), strict=True))
VEHICLES = "veh|vehs|vehicles?|台"
ZONES = "utc|gmt|jst|local"
# Each is some places' clock for part of the year, so only the road's own can be read.
SEASONAL_ZONES = "[ecmp][sd]t|[ce]es?t|bst|a[ecw][sd]t|nz[sd]t|[ik]st"
# To end the pattern of a date's or a time's title with.
ANY_ZONE = rf"((utc|gmt)\d{{0,4}}|jst|local(time)?|日本時間|{SEASONAL_ZONES})?"

_PERIOD = re.compile(
    r"(?<![\d.])(\d+) ?(mins?|minutes?|m|分|s|secs?|秒|h|hrs?|hours?|時間)(?![a-z])"
)
_HOURLY = re.compile(
    r"\b(vph|pcuh|vehh|vehhr|h|hr|hour|hourly)\b|時間(交通量|あたり|当|換算)|毎時|[台 ]時間?$"
)
_EACH_MINUTE = re.compile(rf"(?:{VEHICLES}|per) (?:min|minute|分)$")
_DAILY = re.compile(r"\b(vpd|aadt|adt|day|daily)\b|日交通量|[台 ]日$")
_OFFSET = re.compile(r"(?<![a-z])(?:utc|gmt)(?: ?([+-])(\d\d?):?(\d\d)?)?(?![a-z])|協定世界時")
_ENDS = re.compile(
    r"\btime(stamp)?s (are|mark|give) (the )?((hour|period|interval)[- ])?end(s|ing)?\b"
    r"|\bhour[- ]ending(?![ :]*\w)|時刻は[^、。]{0,8}終了時刻",
    re.IGNORECASE,
)
_RUN_TOGETHER = re.compile(r"(time|duration|length|queue|speed|distance)(?!s\b)")
_UNIT_WORDS = re.compile(
    rf"(?:(?:{'|'.join([*SECONDS, *METRES, *KMH, VEHICLES, ZONES])}"
    r"|vph|vpd|pcu|per|in|day|deg|pct|percent|単位|[時日間]|[ymdhs]++|\d++)(?![a-z]) ?){1,6}"
)


def words_of(title: str) -> str:
    """In lower case, with one space between words: "TimeMs" and "time_(ms)" become "time ms"."""
    plain = unicodedata.normalize("NFKC", title[:200])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\x00-\x7f])(?=[A-Za-z])", " ", plain)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def any_of(*units: Mapping[str, float]) -> str:
    """A pattern for one of these units or none, to end a `Column`'s pattern with."""
    spellings = "|".join(each for kind in units for each in kind)
    return f"(?:(?:in)?(?:{re.sub(' [?]?', '', spellings)}))?"


def unit_in(title: str, units: Mapping[str, T]) -> T | None:
    """The size of the unit that a title ends with, or failing that, of the last that it names."""
    # In 所要時間 and the like, 時間 means "time". It is the unit only when it stands apart.
    # And h1 is a name, such as the first run's headways have.
    words = re.sub(r"(?<=\S)時間|^時間|\bh\d+\b", " ", words_of(title))
    words = _RUN_TOGETHER.sub(r"\g<0> ", words)
    found = [
        (match.end(), -match.start(), index)
        for index, spellings in enumerate(units)
        for match in re.finditer(rf"(?<![a-z])(?:{spellings})(?![a-z])", words)
    ]
    return list(units.values())[max(found)[2]] if found else None


def size_of(unit: str, units: Mapping[str, float]) -> float | None:
    fitting = (size for spelt, size in units.items() if re.fullmatch(spelt, unit, re.IGNORECASE))
    return next(fitting, None)


def counting_period_s(title: str) -> int | None:
    """The seconds over which a title says that vehicles were counted: 900 for "veh/15min"."""
    words = words_of(title)
    if (period := _PERIOD.search(words)) and int(period[1]):
        return int(period[1]) * (
            1 if period[2][0] in "s秒" else 60 if period[2][0] in "m分" else 3600
        )
    if _EACH_MINUTE.search(words):
        return 60
    return 3600 if _HOURLY.search(words) else 86_400 if _DAILY.search(words) else None


def zone_in(title: str) -> dt.timezone | None:
    """The zone of a title such as "time (UTC)", "time UTC+9" or "時刻 JST"."""
    plain = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()
    if re.search(r"(?<![a-z])jst(?![a-z])|日本時間", plain):
        return dt.timezone(dt.timedelta(hours=9))
    if not (found := _OFFSET.search(plain)):
        return None
    offset = dt.timedelta(hours=int(found[2] or 0) % 24, minutes=int(found[3] or 0) % 60)
    return dt.timezone(-offset if found[1] == "-" else offset)


def says_ends(title: str, remarks: str) -> bool:
    """Whether a title or the lines around its table say that times are their periods' ends."""
    is_titled = re.search(r"end(s|ing|time)?\b|endof|^(to|until|he)\b|終了", words_of(title))
    return bool(is_titled or _ENDS.search(remarks))


def is_unit(text: str) -> bool:
    """Whether a cell holds only a unit or a format, such as "(km/h)", "台/5分" or "hh:mm"."""
    words = words_of(text)
    if not words:
        return "%" in text or "°" in text
    # HR01 is an hour of the day.
    return (
        not re.match(r"(?i)\d|hr ?\d", text)
        and len(words) <= 24
        and bool(_UNIT_WORDS.fullmatch(words))
    )
