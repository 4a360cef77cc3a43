"""Which bottlenecks a road gets: those that are found, with what the operator knows of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Series
from models.detectors.stretch import SAME_POST_KM
from models.errors import InputError
from models.forecast import Bottleneck

_FOUND_AGAIN_KM = 3.0


@dataclass(frozen=True)
class Known:
    """A bottleneck of the corridor that is calibrated again, and the figures to rely on."""

    bottleneck: Bottleneck
    assumed: tuple[str, ...] = ()

    def gives(self, figure: str) -> bool:
        return figure not in self.assumed


@dataclass(frozen=True)
class Place:
    km: float
    known: Known | None = None
    merge_km: float | None = None
    kept_mainline_share: float | None = None


def recognised(
    posts_km: Sequence[float], known: Sequence[Known], stations_km: Series, *, are_exact: bool
) -> list[Place]:
    """The nearest pairs first. A sole bottleneck that is found to be sole again may have moved.

    Between the same two stations the data cannot better a known post, so that stays.
    """
    places, left = [Place(km) for km in posts_km], list(known)
    pairs = [(at, each) for at in range(len(places)) for each in known]
    for at, each in sorted(pairs, key=lambda p: abs(posts_km[p[0]] - p[1].bottleneck.km)):
        old_km = each.bottleneck.km
        # A head at the last station may lie anywhere beyond it.
        both_km = np.clip([posts_km[at], old_km], stations_km[0], stations_km[-1])
        gaps_apart = int(np.ptp(np.searchsorted(stations_km, both_km)))
        is_near = gaps_apart <= 1 or abs(posts_km[at] - old_km) <= _FOUND_AGAIN_KM
        if each in left and not places[at].known and (is_near or len(pairs) == 1):
            left.remove(each)
            stays = not (gaps_apart or are_exact)
            places[at] = Place(old_km if stays else posts_km[at], each)
    return places


def with_merges(
    places: Sequence[Place],
    given_km: float | None,
    known: Sequence[Known],
    start_km: float,
    sign: int,
) -> list[Place]:
    """In the order of travel. A merge belongs to the first bottleneck after it."""
    ordered = sorted(places, key=lambda place: sign * place.km)

    def owner(km: float) -> int | None:
        after = (at for at, each in enumerate(ordered) if sign * (each.km - km) >= SAME_POST_KM)
        return next(after, None) if sign * (km - start_km) > SAME_POST_KM else None

    for old in (each.bottleneck for each in known):
        if old.merge and (at := owner(old.merge.km)) is not None:
            share = old.merge.mainline_capacity_vph / old.capacity_vph
            ordered[at] = replace(ordered[at], merge_km=old.merge.km, kept_mainline_share=share)
    if given_km is not None:
        if (at := owner(given_km)) is None:
            raise InputError(
                "The merge must lie between the first sound station and the bottleneck.",
                field="merge_km",
            )
        ordered[at] = replace(ordered[at], merge_km=round(given_km, 3), kept_mainline_share=None)
    return ordered
