"""The places along a route, in the order of travel, for its diagram."""

from dataclasses import dataclass

from app.forecasting.corridors.bottlenecks import Bottleneck
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.names import Name


@dataclass(frozen=True)
class Stop:
    kind: str
    name: Name
    km: float
    bottleneck: Bottleneck | None = None


def route_stops(corridor: Corridor) -> list[Stop]:
    spec = corridor.spec
    stops = [Stop("bottleneck", each.name, each.km, each) for each in spec.bottlenecks]
    stops += [Stop("interchange", stop.name, stop.km) for stop in spec.interchanges]
    stops += [Stop("merge", b.merge.name, b.merge.km) for b in spec.bottlenecks if b.merge]
    return sorted(stops, key=lambda stop: -corridor.model.last.upstream_km(stop.km))
