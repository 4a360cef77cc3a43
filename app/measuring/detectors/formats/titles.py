"""The titles of the columns of detector tables."""

import re
from dataclasses import replace

from app.base.files import titles as shared
from app.base.files.part_names import RAMP
from app.base.files.titles import ANY_ZONE, UNIT, ZONE, Column, any_of

KM = "km|kms|kilomet(er|re)s?|kp|キロ"
MILES = "mi|miles?|pm"
KMH = "kmh|kmhr|kph|kmph|kmper(h|hour)|キロ"
MPH = "mph|mih|mi(les)?per(h|hour)"
HOURLY = "vph|(per)?1?(h|hr|hour|時|時間(換算値?)?)|hourly"
PER_LANE = "(per)?(lane|ln)|(?<=vph)pl|車線(あたり|当たり)?"
_PERIOD = (
    rf"({HOURLY}|(per)?\d+(min|mins|minutes?|m|分間?|s|sec|秒)|(per)?interval"
    "|(per|(?<=veh))min(ute)?|(?<=台)分)"
)
_LENGTH_UNIT = f"({KM}|{MILES}|m|met(er|re)s|ft|feet)?"
_PLACE = (
    "(station|detector|site|marker)?(position|pos|location|post|chainage|distance|offset)|x"
    "|(km|kilomet(er|re))(post|marker|point)?|kp|mile(post|marker|point)?|mp|(abs)?(postmile|pm)|postmileabs"
    "|(station|detector|site)(?=km|mi)|(地点|設置)?(キロポスト|距離標|位置|kp)|キロ程|地点(?=km)"
    "|(km|kp|mile)?(mid(point|dle)?|cent(er|re))(post|milepost)?|(区間)?(中点|中央|中間点?)(キロポスト)?"
)
_POST = (
    f"((km|kilomet(er|re)|mile)(post|marker|point)|post(mile)?|mp|measure|キロポスト|{KM}|{MILES})"
)
_SEGMENT = "(tmc|(xd)?seg(ment)?|xd|link|section)"
_STATION, _STATION_JA = "(station|site|vds)", "(地点|観測地点|観測点|トラカン)"

SPEED_WORDS = (
    "(avg|average|mean|agg)?(travel|section|segment|vehicle)?(speed|velocity)(avg|mean|value)?|v"
    "|([0-9]+分間)?(全車|断面|区間)?(平均|地点)?(旅行|走行)?(速度|車速)"
    f"|(avg|average|mean)?({KMH}|{MPH})"
)
SPEED_UNIT = f"({KMH}|{MPH}|{any_of(shared.KMH)})"
FLOW_WORDS = (
    f"{_PERIOD}?(total(carriageway)?|agg|traffic|vehicle|veh|全車|合計|断面|総)?{_PERIOD}?"
    "(flow(rate)?|volume|vol|counts?|q|vehicles|veh|vph|交通量|台数|交通流率|流率)(count|合計|計|全車)?"
)
FLOW_UNIT = f"(veh|vehs|vehicles|台)?{_PERIOD}?"


def _optional(name: str, pattern: str, preferred: str = "") -> Column:
    return Column(name, pattern, required=False, preferred=preferred)


def _end_of_section(name: str, words: str) -> Column:
    return _optional(name, f"({words})({_POST}({KM}|{MILES}|m)?|m)|{_POST}({words})|{name}")


POSITION = _optional("position", f"({_PLACE}){_LENGTH_UNIT}")
DETECTOR = _optional(
    "detector",
    "(det|detector|sensor|loop)(id|name|no|number|code)?|(車両)?感知器(名|名称|番号|コード|id)?",
    preferred=".*(id|番号|コード)",
)
STATION = _optional(
    "station",
    f"{_STATION}(id|no|number|code)?|id|{_STATION_JA}(番号|コード|id)?",
    preferred=".+(id|番号|コード)",
)
STATION_NAME = _optional("station name", f"{_STATION}name|{_STATION_JA}(名|名称)")
STATIONS = (DETECTOR, STATION, STATION_NAME)
SEGMENT = _optional(
    "segment",
    f"{_SEGMENT}(id|code|no|number)?|(区間|リンク|セグメント)(id|番号|コード|no)",
    preferred="tmc(code)?|.*id",
)
SEGMENT_NAME = _optional("segment name", f"{_SEGMENT}name|(区間|リンク)(名|名称)?")
NAMES = (SEGMENT, *STATIONS, SEGMENT_NAME)
FROM = _end_of_section("from", "from|start|begin|beg|(区間)?(起点|始点|開始)|自")
TO = _end_of_section("to", "to|end|(区間)?(終点|終了)|至")
LENGTH = _optional(
    "length", f"({_SEGMENT}?(length|len)|(区間|リンク)(長|延長|距離)|延長){_LENGTH_UNIT}|miles"
)
TRAVEL_TIME = _optional(
    "travel time",
    f"((avg|average|mean)?(travel|journey)time|tt|(平均|区間)?(旅行|所要)時間){any_of(shared.SECONDS)}",
    preferred=".*(seconds|秒)",
)
SPEED = _optional(
    "speed", f"({SPEED_WORDS}){SPEED_UNIT}(mean)?", preferred="(全車|断面)?(平均)?速度.*"
)
FLOW = _optional("flow", f"{FLOW_WORDS}{FLOW_UNIT}")
LANE_FLOW = _optional(
    "flow per lane",
    f"({FLOW_WORDS}{FLOW_UNIT}({PER_LANE}|laneaverage)|車線(あたり|当たり)交通量){FLOW_UNIT}",
)
LANES = _optional("lanes", "(n|num|number|no)?(of)?lanes|lanecount|車線数")
# Where one column holds speeds and flows in turn, another says which a row is.
ITEM = _optional(
    "item", "item|measure(ment)?|metric|variable|quantity|parameter|(データ|計測)?(項目|種別)名?"
)
VALUE = _optional("value", "value|値")
TIME = Column(
    "time",
    f"{ANY_ZONE}(interval|period|measurement|sensor|unix|epoch)?(time(stamp)?|tstamp|datetime|start|end|ending)"
    f"(period)?(start|end|ending|time)?(of(interval|period))?{ANY_ZONE}"
    "|hour(ending|beginning)|he|\\d+minutes"
    f"|(観測|計測|集計)?(開始|終了)?(日時|時刻|時分|時間帯?|年月日時分?|時間コード){ANY_ZONE}",
    required=False,
    preferred=".*(start|開始).*|時間コード",
    groups=True,
)
SLOT = _optional("slot", "time(slot|band|range|window)")
DATE = replace(shared.DATE, pattern=f"({shared.DATE.pattern}){ANY_ZONE}")
TIME_PARTS = tuple(
    Column(name, f"{name}|{word}", required=False, groups=name != "minute")
    for name, word in zip(("year", "month", "day", "hour", "minute"), "年月日時分", strict=True)
)
LANE = replace(shared.LANE, cells=shared.LANE_CELLS)
CLASS = replace(shared.CLASS, pattern=f"{shared.CLASS.pattern}|class")
CARRIAGEWAY = replace(
    shared.DIRECTION,
    name="carriageway",
    cells=shared.DIRECTION_CELLS,
    preferred=f"{shared.DIRECTION.preferred}|bound",
)
ROAD = replace(shared.ROUTE, name="road", pattern=f"{shared.ROUTE.pattern}|路線コード")
# With the codes of PeMS for ramps, connectors and collector roads.
OFF_THE_ROAD = f"{RAMP}|or|fr|ff|cd|exit|entry|entrance|connector|collector.*|[入出]口|流[入出]"
LANE_TYPE = Column(
    "lane type",
    "lanetype|車線種別",
    required=False,
    cells="本線|mainline|(on|off|entry|exit|オン|オフ|[入出]口|流[入出])?(ramp|slip(road)?|ランプ)",
)
OBSERVED = _optional("observed", "(pct|percent)?observed(pct|percent)?|(is)?valid")
IMPUTED = _optional("imputed", "(is)?imputed|(補完|補間|欠測)(フラグ)?")
CONFIDENCE = _optional("confidence", "confidencescore")

PLACES = (POSITION, *NAMES, FROM, TO)
TIMES = (TIME, DATE, *TIME_PARTS)
READINGS = (
    *(SPEED, TRAVEL_TIME, FLOW, LANE_FLOW, *PLACES, *TIMES, LENGTH, LANE, LANES, CLASS),
    *(CARRIAGEWAY, ROAD, ZONE, ITEM, VALUE, UNIT, OBSERVED, IMPUTED, CONFIDENCE),
    *(LANE_TYPE, SLOT, shared.HALF_DAY),
)


def is_per_lane(title: str) -> bool:
    said = r"(per|/)[ _]?(lane|ln|車線)|lane.average|vphpl|車線(あたり|当たり)|h[ _]?l(ane|n)$"
    return re.search(said, title, re.IGNORECASE) is not None
