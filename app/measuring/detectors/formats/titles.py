"""The headers of detector tables, and the units that they state."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from app.base.files.reader import Column
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import KM_PER_MILE
from models.errors import InputError, Message

T = TypeVar("T")

_KM = "km|kms|kilomet(er|re)s?|kp|キロ"
_MILES = "mi|miles?|pm"
_KMH = "kmh|kmhr|kph|kmph|kmper(h|hour)|キロ"
_MPH = "mph|mih|mi(les)?per(h|hour)"
_VEHICLES = "(veh|vehs|vehicles|台)"
_HOURLY = "vph|(per)?1?(h|hr|hour|時|時間)|hourly"
_SPAN = r"(per)?(?P<count>\d+)(?P<unit>min|mins|minutes?|m|分間?|s|sec|秒)"
_PERIOD = rf"({_HOURLY}|(per)?\d+(min|mins|minutes?|m|分間?|s|sec|秒)|(per)?interval)"
_PLACE = (
    "(station|detector|site)?(position|pos|location|post|chainage|distance|offset)|x"
    "|(km|kilomet(er|re))(post|marker|point)?|kp|mile(post|marker|point)?|mp|(abs)?(postmile|pm)"
    "|(station|detector|site)(?=km|mi)|(地点|設置)?(キロポスト|距離標|位置|kp)|キロ程|地点(?=km)"
    "|(km|kp|mile)?(mid(point|dle)?|cent(er|re))(post|milepost)?|(区間)?(中点|中央|中間点?)(キロポスト)?"
)
_POST = (
    "((km|kilomet(er|re)|mile)(post|marker|point)|post(mile)?|mp|measure"
    f"|キロポスト|{_KM}|{_MILES})"
)
_SEGMENT = "(tmc|(xd)?seg(ment)?|xd|link|section)"
_DURATION = "s|secs?|seconds?|秒|mins?|minutes?|分"


def _end_of_section(name: str, words: str) -> Column:
    pattern = f"({words})({_POST}({_KM}|{_MILES}|m)?|m)|{_POST}({words})|{name}"
    return Column(name, pattern, required=False)


POSITION = Column("position", f"({_PLACE})({_KM}|{_MILES}|m)?", required=False)
STATION = Column(
    "station",
    "(station|detector|site|sensor|vds|loop)(id|name|no|number|code)?|id"
    "|(地点|観測地点|観測点|感知器|トラカン)(名|名称|番号|コード|id)?",
    required=False,
)
SEGMENT = Column(
    "segment",
    f"{_SEGMENT}(id|code|no|number)?|(区間|リンク|セグメント)(id|番号|コード|no)",
    required=False,
    preferred="tmc(code)?|.*id",
)
SEGMENT_NAME = Column("segment name", f"{_SEGMENT}name|(区間|リンク)(名|名称)?", required=False)
NAMES = (SEGMENT, STATION, SEGMENT_NAME)
FROM = _end_of_section("from", "from|start|begin|beg|(区間)?(起点|始点|開始)|自")
TO = _end_of_section("to", "to|end|(区間)?(終点|終了)|至")
LENGTH = Column(
    "length",
    f"({_SEGMENT}?(length|len)|(区間|リンク)(長|延長|距離)|延長)({_KM}|{_MILES}|m)?|miles",
    required=False,
)
TRAVEL_TIME = Column(
    "travel time",
    f"((avg|average|mean)?(travel|journey)time|tt|(平均|区間)?(旅行|所要)時間)({_DURATION})?",
    required=False,
    preferred=".*(seconds|秒)",
)
SPEED = Column(
    "speed",
    "((avg|average|mean)?(travel|section|segment)?(speed|velocity)(avg|mean)?|v"
    "|(全車|断面|区間)?(平均|地点)?(旅行|走行)?(速度|車速))"
    f"({_KMH}|{_MPH}|ms|mps)?|(avg|average|mean)?({_KMH}|{_MPH})",
)
FLOW = Column(
    "flow",
    f"{_PERIOD}?(total|traffic|vehicle|veh|全車|合計|断面|総)?{_PERIOD}?"
    f"(flow(rate)?|volume|vol|counts?|q|vehicles|veh|vph|交通量|台数|交通流率|流率)"
    f"(count|合計|計|全車)?{_VEHICLES}?{_PERIOD}?",
    required=False,
)
CLASSES = tuple(
    Column(name, f"{word}車?(交通量|台数)?{_VEHICLES}?{_PERIOD}?", required=False)
    for name, word in (("small", "小型"), ("large", "大型"))
)
TIME = Column(
    "time",
    "(local|utc|interval|period|measurement)?(time(stamp)?|tstamp|datetime|start|end|ending)"
    "(start|end|time)?(local|utc|jst)?|(観測|計測|集計|開始|終了)?(日時|時刻|時分|時間帯?|年月日時分?)",
    required=False,
)
DATE = Column("date", "(report|local)?date|(観測|計測)?(日付|年月日)|観測日", required=False)
PARTS = tuple(
    Column(name, f"{name}|{word}", required=False)
    for name, word in {
        "year": "年",
        "month": "月",
        "day": "日",
        "hour": "時",
        "minute": "分",
    }.items()
)
LANE = Column("lane", "lane(no|number|id)?|車線(番号|区分)?", required=False)
CARRIAGEWAY = Column(
    "carriageway", "carriageway|direction|dir|方向|上下(線|区分|別)?|上り下り", required=False
)
OBSERVED = Column("observed", "(pct|percent)?observed(pct|percent)?", required=False)
IMPUTED = Column("imputed", "(is)?imputed|(補完|補間|欠測)(フラグ)?", required=False)
CONFIDENCE = Column("confidence", "confidencescore", required=False)
_OTHERS = (
    *(FLOW, POSITION, *NAMES, TIME, DATE, *PARTS, FROM, TO, LENGTH),
    *(*CLASSES, LANE, CARRIAGEWAY, OBSERVED, IMPUTED, CONFIDENCE),
)
READINGS = (SPEED, TRAVEL_TIME, *_OTHERS)
TIMED_READINGS = (replace(TRAVEL_TIME, required=True), *_OTHERS)


def km_per_unit(table: Table, options: ReadOptions, name: str = "position") -> float:
    title = re.sub("(from|to|start|end|begin)$", "", squeezed(table.columns[name].title))
    stated = _stated(
        title,
        {
            f"({_KM})$": "km",
            f"({_MILES}|mp)$": "mi",
            "m$": "m",
            _KM + "|距離標": "km",
            "mile": "mi",
        },
    )
    if not (unit := stated or options.position_unit):
        raise _unclear(table, name, "position_unit", "km, mi, m")
    return {"km": 1, "mi": KM_PER_MILE, "m": 0.001}[unit]


def is_npmrds(table: Table) -> bool:
    """Or another probe export in its layout."""
    return "time" in table and squeezed(table.columns["time"].title) == "measurementtstamp"


def speed_unit(table: Table, options: ReadOptions) -> str | None:
    title = squeezed(table.columns["speed"].title)
    stated = _stated(title, {_KMH: "kmh", _MPH: "mph", "(ms|mps)$": "ms"})
    usual = "mph" if is_npmrds(table) else _stated(title, {"速": "kmh"})
    return stated or options.speed_unit or usual


def kmh_per_unit(table: Table, options: ReadOptions) -> float:
    if not (unit := speed_unit(table, options)):
        raise _unclear(table, "speed", "speed_unit", "kmh, mph")
    return {"kmh": 1, "mph": KM_PER_MILE, "ms": 3.6}[unit]


def hours_per_unit(table: Table) -> float:
    title = table.columns["travel time"].title
    units = {"(mins?|minutes?|分)$": 1 / 60, "(s|sec|second|秒)$": 1 / 3600}
    if not (hours := _stated(squeezed(title), units)):
        raise table.upload.error(
            Message(
                "The header “%(column)s” does not say its unit. "
                "Call it travel_time_seconds or travel_time_minutes.",
                column=title,
            )
        )
    return hours


def flow_per_s(table: Table, name: str, options: ReadOptions) -> int | None:
    """The seconds over which the column counts, or None for each row's own interval."""
    title = squeezed(table.columns[name].title)
    if (span := re.search(_SPAN, title)) and 0 < int(span["count"]) <= 3600:
        return int(span["count"]) * (1 if span["unit"][0] in "s秒" else 60)
    stated = _stated(title, {f"({_HOURLY})$|^hourly|時間": "vph", "interval": "count"})
    usual = _stated(title, {"流率": "vph", "count|vol|veh|交通量|台|型": "count"})
    if not (unit := stated or options.flow_unit or usual):
        raise _unclear(table, name, "flow_unit", "count, vph")
    return 3600 if unit == "vph" else None


def _stated(title: str, units: Mapping[str, T]) -> T | None:
    return next((unit for pattern, unit in units.items() if re.search(pattern, title)), None)


def _unclear(table: Table, name: str, field: str, choices: str) -> InputError:
    return InputError(
        "%(file)s: the header “%(column)s” does not say its unit. Give one of: %(choices)s.",
        field=field,
        file=table.upload.name,
        column=table.columns[name].title,
        choices=choices,
    )
