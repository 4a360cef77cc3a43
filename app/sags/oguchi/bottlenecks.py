"""The known bottlenecks that a user names, placed on a road."""

from itertools import pairwise

from app.base.files.spelling import listed
from app.sags.alignments.alignment import Alignment, about
from models.errors import InputError, Message
from models.sags.rule import PROTECTS_UP_TO
from models.sags.stationing import StationEquation

_REACH_M = 1000 * PROTECTS_UP_TO["upstream_bottleneck_km"]


def check_one_road(alignments: list[Alignment]) -> None:
    if len({each.road for each in alignments}) > 1:
        raise InputError(
            "A bottleneck’s station belongs to one road. Choose its profile: %(known)s.",
            field="profile",
            known=listed((each.name for each in alignments), 50),
        )


def placed_m(alignment: Alignment, station_m: float, warnings: list[Message]) -> float:
    """The running distance. A station that is on the road only as a post is taken as one."""
    start_m, end_m = alignment.profile.stations_m[0], alignment.profile.stations_m[-1]
    stretches = pairwise([*alignment.equations, StationEquation(float("inf"), 0)])
    posted_m = [
        at_m
        for own, following in stretches
        if own.internal_m <= (at_m := own.running_m(station_m)) <= following.internal_m
        if at_m <= end_m and at_m != station_m
    ]
    is_on_road = start_m <= station_m <= end_m
    values = {"station": station_m, "running": posted_m[0] if posted_m else station_m}
    if posted_m and is_on_road:
        fact = Message(
            "The bottleneck at %(station).0f m was taken as a running distance. "
            "If it is a post, give %(running).0f instead.",
            **values,
        )
    elif posted_m:
        fact = Message(
            "The bottleneck at %(station).0f m was taken as a post, which is %(running).0f m in "
            "running distance.",
            **values,
        )
    elif not start_m - _REACH_M <= station_m <= end_m + _REACH_M:
        fact = Message(
            "The bottleneck at %(station).0f m is far off the road, which runs from %(start).0f m "
            "to %(end).0f m, and protects no sag.",
            station=station_m,
            start=start_m,
            end=end_m,
        )
    else:
        return station_m
    warnings.append(about(alignment.name, fact))
    return station_m if is_on_road else values["running"]
