"""The columns of a table of measurements, and the public data sets that are known by theirs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.base.files import titles
from app.base.files.lines import TOTAL
from app.base.files.reader import missing_columns
from app.base.files.spelling import squeezed
from app.base.files.titles import KMH, SECONDS, ZONES, Column, any_of
from app.base.files.upload import Upload
from app.sags.columns import ALONG_THE_ROAD, LENGTH_UNIT
from models.errors import InputError, Message

_NUMBERED = "(id|no|number|name|番号|回)?"
SUMMARY = (
    f"{TOTAL}|median|(max|min)(imum)?|sd|std(ev)?|standard deviation|中央値|最[大小]値?|標準偏差"
)
_RUN, _DRIVER = (
    f"(run|trial|走行|試行){_NUMBERED}",
    f"(driver|subject|participant|被験者){_NUMBERED}",
)
RUNS = f"{_RUN}|{_DRIVER}"
_VEHICLES = f"(vehicle|veh|car|track|trajectory|object|車両){_NUMBERED}|車番"
VEHICLE = Column("vehicle", f"{_VEHICLES}|id|{RUNS}", groups=True)
ACROSS = Column("y", f"y{LENGTH_UNIT}", required=False)
TIME = Column(
    "time_s",
    "((global|gps|unix|epoch|elapsed|sim(ulation)?|timestep)?time|timestamp|datetime|t|日時"
    "|(vehicle)?simsec|epoch|unix|elapsed|utc|secs?|seconds|(経過)?秒"
    f"|(通過)?時刻|(経過)?時間)({ZONES})?(h{{0,2}}mmss[0f]*|hhmm|{any_of(SECONDS)})",
)
POSITION = Column(
    "position_m",
    f"((longitudinal|vehicle)?(position|pos)|x|s(?=k?m$)|localy|(走行|車両)?位置|地点(?=k?m)|{ALONG_THE_ROAD})"
    f"{LENGTH_UNIT}",
    preferred=f"localy{LENGTH_UNIT}",
)
HEADWAY = Column("headway_s", f"((time)?headway|thw|車頭時間){any_of(SECONDS)}")
FRAME = Column("frame", "frame(id|no|num|number|index)?|フレーム(番号)?", required=False)
LANE = replace(
    titles.LANE,
    pattern=f"(current|vehicle|veh|road)?({titles.LANE.pattern})|spur|fahrstreifen",
    cells=titles.LANE_CELLS,
)
SPEED = Column(
    "speed", f"(speed|velocity|vvel|xvelocity|速度){any_of(KMH)}", False, preferred="vvel|xvelocity"
)


@dataclass(frozen=True)
class DataSet:
    """It is known by having all of `marks` among its titles. It does not state its units."""

    name: str
    marks: tuple[str, ...]
    unit: str
    frame_rate_hz: float
    columns: tuple[Column, ...]


NGSIM = DataSet("NGSIM", ("vehicleid", "localy"), "ft", 10, (Column("site", "location", False),))
# Its "width" lies along the road, from the edge that x gives.
HIGHD = DataSet(
    "highD", ("frame", "id", "x", "laneid"), "m", 25, (Column("length", "width", False),)
)


def lacking(upload: Upload, name: str, unread: Sequence[str] = ()) -> InputError:
    return with_layouts(missing_columns(upload, [name], unread).message)


def with_layouts(reason: Message) -> InputError:
    """For a table whose real fault may be that its titles are not known."""
    return InputError(
        "%(reason)s Trajectories need vehicle, time_s and position_m, which is the distance along "
        "the road and no map coordinate. Headways need several runs, and are times, not spacings.",
        field="file",
        reason=reason,
    )


def vehicle_column(found: list[str]) -> Column:
    """Of several titles, the finest. Drivers or runs beside it may then group the rows."""
    kinds = (_VEHICLES, "id", _RUN)
    finest = (kind for kind in kinds if any(re.fullmatch(kind, squeezed(t)) for t in found))
    return replace(VEHICLE, required=False, preferred=next(finest, ""))


def data_set_of(found: list[str]) -> DataSet | None:
    plain = [squeezed(title) for title in found]
    has_local_y = any(title.startswith("localy") for title in plain)
    return next(
        (s for s in (NGSIM, HIGHD) if set(s.marks) <= {*plain, "localy" * has_local_y}), None
    )
