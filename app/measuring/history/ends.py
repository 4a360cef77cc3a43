"""The trip over the whole of a corridor."""

from app.forecasting.corridors.corridor import Corridor
from models.arrays import Series
from models.detectors.pieces import Ends, is_within_reach
from models.errors import InputError


def corridor_ends_km(stations_km: Series, corridor: Corridor) -> Ends:
    """`whole_way_km`, for stations that belong to this corridor."""
    if not any(is_within_reach(each.km, stations_km) for each in corridor.model.bottlenecks):
        raise InputError(
            "The stations lie between %(first)s km and %(last)s km, "
            "where this corridor has no bottleneck.",
            field="corridor",
            first=round(float(stations_km[0]), 3),
            last=round(float(stations_km[-1]), 3),
        )
    return whole_way_km(corridor)


def whole_way_km(corridor: Corridor) -> Ends:
    """From the first interchange to the last, or to the last bottleneck if that lies beyond."""
    chain, posts_km = corridor.model, list(corridor.model.posts_km.values())
    return posts_km[0], min(posts_km[-1], chain.last.bottleneck_km, key=chain.last.upstream_km)
