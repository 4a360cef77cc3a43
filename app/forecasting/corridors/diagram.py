"""The places along a route, in the order of travel, for its diagram."""

from dataclasses import dataclass

from app.forecasting.corridors.bottlenecks import Bottleneck
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.road import Road


@dataclass(frozen=True)
class Stop:
    kind: str
    name: Name
    km: float
    bottleneck: Bottleneck | None = None


def route_stops(road: Road) -> list[Stop]:
    spec = road.spec
    stops = [Stop("bottleneck", each.name, each.km, each) for each in spec.bottlenecks]
    stops += [Stop("interchange", stop.name, stop.km) for stop in spec.interchanges]
    stops += [Stop("merge", b.merge.name, b.merge.km) for b in spec.bottlenecks if b.merge]
    return sorted(stops, key=lambda stop: -road.model.last.upstream_km(stop.km))
