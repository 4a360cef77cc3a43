"""The columns of a table of PVIs or levels."""

import re

from app.base.files.titles import DIRECTION, PLAIN_DIRECTIONS, ROUTE, UNIT, Column
from app.base.files.wide import Wide
from app.sags.columns import ALONG_THE_ROAD, LENGTH_UNIT

_PVI = "(pvi|vpi|vip|変化点|勾配変化点)?"
_OF_THE_ROAD = "(road|design|proposed|surface|finished(grade|road)?|profilegrade|cent(er|re)line)"
ROAD_LEVEL = (
    f"{_OF_THE_ROAD}(elevation|elev|level)|(elevation|level){_OF_THE_ROAD}"
    "|frl|fgl|design|proposed|計画高|fh|路面(標高|高さ?)"
)
# Heights may name the sea level that they count from.
_DATUM = "(m?(aod|ahd|a?m?sl)|tp|el|navd88)?"
_LENGTH = (
    "(vertical|profile)?curvelength|vclength|length(of(vc|(vertical)?curve))?"
    "|vcl?|lvc|lv|l|(縦断)?曲線長(vcl)?"
)
_TITLES = {
    "station_m": f"{_PVI}({ALONG_THE_ROAD})",
    "elevation_m": f"{_PVI}(elevation|elev?|(reduced)?level|rl|height|altitude|z|標高|高さ|高"
    f"|{ROAD_LEVEL}){_DATUM}",
    # One part alone is half of a symmetrical curve.
    "length_in_m": f"(curve)?lengthin|l1|half(of)?(the)?({_LENGTH})|半(縦断)?曲線長"
    f"|({_LENGTH}){LENGTH_UNIT}(half|片側|半分)",
    "length_out_m": "(curve)?lengthout|(vc)?l2",
    "curve_length_m": _LENGTH,
    "radius_m": "(vertical)?(curve)?radius|vcr|rv|r|(縦断(曲線)?)?半径(vcr)?|曲線半径vcr",
    "sight_distance_m": "sightdistance|見通し距離|視距",
}
VERTICAL = ("vertical", "縦断", "vc", "rv", "lv")
_PREFERRED = {
    # 測点 beside 追加距離 holds station numbers, whose pitch is not written.
    "station_m": "(追加|累加|累計)距離|cumulativedistance",
    "elevation_m": f"({ROAD_LEVEL}){_DATUM}",
    "curve_length_m": f"({'|'.join(VERTICAL)}).*",
    "radius_m": f"({'|'.join(VERTICAL)}).*",
}
_COLUMNS_OF_LENGTHS = [
    Column(
        name,
        f"({pattern}){LENGTH_UNIT}",
        required=name in ("station_m", "elevation_m"),
        preferred=f"({_PREFERRED.get(name, '')}){LENGTH_UNIT}",
    )
    for name, pattern in _TITLES.items()
]
POINT_COLUMNS = [
    *_COLUMNS_OF_LENGTHS,
    Column("k", f"k(value)?{LENGTH_UNIT}", required=False),
    Column(
        "road", f"{ROUTE.pattern}|(alignment|profile)(name|id)?|線形名?", False, ROUTE.preferred
    ),
    DIRECTION,
    UNIT,
    Column("label", "name|名称", required=False, cells=r"\D.*"),
]
LENGTHS = (*_TITLES, "k")
CURVES = ("curve_length_m", "length_in_m", "length_out_m", "radius_m", "k")


def _direction_and_rest(title: str) -> tuple[str, str] | None:
    found = re.search(rf"(?<![a-z])(?:{PLAIN_DIRECTIONS})(?![a-z])", title, re.IGNORECASE)
    return (found[0], title.replace(found[0], " ").strip(" _")) if found else None


# A column of elevations for each carriageway, such as 上り線標高 and 下り線標高.
BY_DIRECTION = Wide("road", _direction_and_rest)
