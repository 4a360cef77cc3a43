"""The titles of the columns that these files share."""

from dataclasses import replace

from app.base.files import titles, years
from app.base.files.titles import ANY_ZONE, METRES, SECONDS, Column, any_of

_DATE = replace(
    titles.DATE, pattern=f"({titles.DATE.pattern}|day|日){ANY_ZONE}", preferred=titles.DATE.pattern
)
_TIME = Column(
    "time",
    f"{ANY_ZONE}(time|slot|timeslot|hour|hourofday|timeofday|(slot|entry|departure)(start|time)"
    "|he|5minutes|measurementtstamp|datetime|timestamp|(hour|period|interval|timeperiod)(start(ing)?|beginning|end|ending)"
    f"|(流入|入口|出発|観測)?(時刻|日時)|時|時台|(ic)?(流入)?時間帯?){ANY_ZONE}",
    required=False,
    preferred="slot|timeslot|datetime|timestamp|時刻|日時|時間帯",
)
_START = Column(
    "start",
    f"((queue|jam|congestion)?(starts?|begins?)(time|at)?|from|(渋滞)?(開始|発生)(時刻|時間|日時)?){ANY_ZONE}",
    required=False,
)
_ENTRY = Column(
    "entry",
    "entry(ic)?|ic|interchange|(流入|入口|乗る)ic|入口|origin(ic)?|fromic|(出発|起点|始点)(ic|地)?",
    required=False,
    preferred="entryic|ic|interchange|(流入|入口|乗る)ic|入口",
    groups=True,
)
TRAVEL_TIME = (
    "(actual|baseline|average|avg|mean)?(travel|journey)times?(all|allvehicles|average|avg|mean)?"
    "|durationintraffic|(予測|実績|平均)?(所要|旅行)時間"
)
MINUTES = Column(
    "minutes",
    f"({TRAVEL_TIME}|actual|実績)({any_of(SECONDS)}|h?hmm(ss)?|mmss|時分|分秒)"
    "|(actual|baseline|travel)?(min|mins|minutes|seconds)|分",
    required=False,
    preferred=f"({TRAVEL_TIME}).*",
)
_QUEUE = Column(
    "queue_km",
    f"((queue|tailback)(length)?|jamlength|渋滞(長さ?|距離|延長)){any_of(METRES)}|length(km)?|km",
    required=False,
    preferred="(queue|tailback|jam|渋滞).*",
)
COLUMNS = (
    *(_DATE, _TIME, MINUTES, _QUEUE, _ENTRY, _START, *years.COLUMNS),
    *(titles.ROUTE, titles.HEAD, titles.LANE, titles.CLASS),
    *(titles.UNIT, titles.ZONE, titles.HALF_DAY),
    replace(titles.DIRECTION, cells=f"{titles.DIRECTION_CELLS}|up|down|.+(方面|[上下]り線?)"),
    Column("start_date", "startdate|(開始|発生)日付?", required=False, groups=True),
    Column("duration", f"durations?{any_of(SECONDS)}", required=False),
    Column("departure", "departure|depart(s|ed)", required=False),
    Column("item", "item|measure|項目|データ種別", required=False),
    Column("series", "", required=False, cells="予測値?|実績値?|forecast|predicted|actual"),
    Column("minute", "minute|min|分", required=False),
)
# What a wide table may have for titles.
_CLOCK = r"\d\d?(?::\d\d(?::00)?|時台?|h)?(?: ?[ap]m)?"
HOUR = rf"(?:hour ?|hr ?)?{_CLOCK}(?: ?[-~] ?{_CLOCK})?"
DAY = r"(?:\d{4}[-/年])?\d\d?[-/月]\d\d?(?:日|/\d{4})?(?: 00:00:00)?(?: ?\(\w{1,3}\))?"
