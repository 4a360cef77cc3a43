"""What counts as a queue, for readings and forecasts alike. Any other delay is slow traffic."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Indices, Mask, Series
from models.forecast.chain import Chain

QUEUED_KMH = 60
# So that a town's motorway, where 55 km/h is usual, does not stand in a queue all day.
_QUEUED_SHARE = 0.7

Queues = dict[str, tuple[Series, Series]]
"""By bottleneck, the length driven and the delay suffered."""


def is_queued(km: ArrayLike, minutes: Series, best_kmh: float) -> Mask:
    """Whether driving so far in so many minutes is queueing, on a road with this best speed."""
    limit_kmh = min(_QUEUED_SHARE * max(best_kmh, QUEUED_KMH), QUEUED_KMH)
    return np.asarray(60 * np.asarray(km) < limit_kmh * minutes - 1e-9)


def heads_of(chain: Chain, posts_km: Series, minutes: Series) -> Indices:
    """For each piece, along the last axis, the number of the bottleneck whose queue it is, or -1.

    Queued pieces in a row are one queue, which is named after the bottleneck nearest its head.
    """
    queued = is_queued(np.abs(np.diff(posts_km)), minutes, chain.last.best_kmh)
    pieces = len(posts_km) - 1
    flowing = np.where(queued, pieces, np.arange(pieces))
    head_post = np.minimum.accumulate(flowing[..., ::-1], axis=-1)[..., ::-1]
    nearest = np.abs(posts_km[:, None] - [each.km for each in chain.bottlenecks]).argmin(axis=1)
    return np.where(queued, nearest[head_post], -1)


def queues_in(chain: Chain, posts_km: Series, minutes: Series, parts: Series) -> Queues:
    """`minutes` has a row for each vehicle, and `parts` one for each trip. Columns are pieces."""
    heads, lengths_km = heads_of(chain, posts_km, minutes), np.abs(np.diff(posts_km))
    delay_min = np.maximum(minutes - chain.free_flow_min(posts_km[:-1], posts_km[1:]), 0)
    return {
        link.id: (parts @ (own * lengths_km).T, parts @ (own * delay_min).T)
        for number, link in enumerate(chain.links)
        if (own := heads == number).any()
    }


def parts_of(chain: Chain, posts_km: ArrayLike, ends_km: Sequence[float]) -> Series:
    """For each end, the share of each piece that lies between the first end and it."""
    posts, ends = chain.along_km(posts_km), chain.along_km(ends_km)
    passed = np.clip((ends[:, None] - posts[:-1]) / np.maximum(np.diff(posts), 1e-12), 0, 1)
    return np.asarray(passed - passed[0])


def joined(chain: Chain, queues: Queues) -> Queues:
    """Whole queues, in the order of travel. One that reaches the queue behind it takes that in."""
    found: Queues = {}
    for name, (km, delay_min) in queues.items():
        link, longest_km = chain.link(name), km.max()
        for earlier, (its_km, its_min) in reversed(found.items()):
            apart_km = link.upstream_km(chain.link(earlier).bottleneck_km)
            if apart_km > longest_km:
                break
            meets = (km >= apart_km) & (its_km > 0)
            km, delay_min = np.maximum(km, meets * (apart_km + its_km)), delay_min + meets * its_min
            found[earlier] = its_km * ~meets, its_min * ~meets
        found[name] = km, delay_min
    return found
