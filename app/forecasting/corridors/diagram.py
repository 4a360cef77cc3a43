"""The places along a route, in the order of travel, for its diagram."""

from dataclasses import dataclass

from app.forecasting.corridors.road import Road
from app.forecasting.corridors.schemas import Name


@dataclass(frozen=True)
class Stop:
    kind: str
    name: Name
    km: float


def route_stops(road: Road) -> list[Stop]:
    spec = road.spec
    stops = [Stop("bottleneck", spec.bottleneck.name, spec.bottleneck.km)]
    stops += [Stop("interchange", stop.name, stop.km) for stop in spec.interchanges]
    if spec.merge:
        stops.append(Stop("merge", spec.merge.name, spec.merge.km))
    return sorted(stops, key=lambda stop: -road.model.upstream_km(stop.km))
