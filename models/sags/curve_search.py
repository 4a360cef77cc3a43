"""How many vertical curves a road's levels show, and where.

A curve is kept if it lowers the sum of squared errors by more than its price. The search passes
along the road, and at each curve tries to drop it, merge it with the next, split it, or add one.
"""

from collections.abc import Iterator

import numpy as np

from models.arrays import Series
from models.sags.curve_fitting import Stretch

_MOST_PASSES = 6
_PLACES_TRIED = 24
_SHORT_GRADE_M = 150


def first_guess(station_m: Series, elevation_m: Series, tolerance_m: float) -> Series:
    """The ends of a curve at each corner of the simplified line (Douglas and Peucker)."""
    corners, spans = [0, len(station_m) - 1], [(0, len(station_m) - 1)]
    while spans:
        first, last = spans.pop()
        chord_m = np.interp(
            station_m[first:last], station_m[[first, last]], elevation_m[[first, last]]
        )
        off_m = np.abs(elevation_m[first:last] - chord_m)
        if off_m.max() > tolerance_m:
            corners.append(corner := first + int(off_m.argmax()))
            spans += [(first, corner), (corner, last)]
    at_m = station_m[sorted(corners)]
    reach_m = 0.45 * np.minimum(np.diff(at_m)[:-1], np.diff(at_m)[1:])
    return np.column_stack([at_m[1:-1] - reach_m, at_m[1:-1] + reach_m]).ravel()


def searched(station_m: Series, elevation_m: Series, ends_m: Series, price_m2: float) -> Series:
    """The ends of the curves, once no change pays."""
    tried: set[tuple[float, ...]] = set()
    for number in range(_MOST_PASSES):
        index, before = 0, len(tried)
        while index < max(len(ends_m), 1):
            first, last = max(index - 2, 0), index + 6
            stretch, own_m = _stretch(station_m, elevation_m, ends_m, first, last)
            # A stretch whose curves have hardly moved since it was tried would give the same.
            key = (index - first, number > 0, *((own_m[::2] + own_m[1::2]) // 40))
            count = len(ends_m)
            if key not in tried:
                tried.add(key)
                better_m = _improved(stretch, own_m, index - first, price_m2, may_add=number > 0)
                ends_m = np.concatenate([ends_m[:first], better_m, ends_m[last:]])
            index += 2 * (len(ends_m) == count)
        if len(tried) == before:
            break
    for index in [*range(0, len(ends_m), 2)] * 2:
        first, last = max(index - 2, 0), index + 4
        stretch, own_m = _stretch(station_m, elevation_m, ends_m, first, last)
        ends_m[first:last], _ = stretch.settled(own_m, 1e-8 * price_m2)
    return ends_m


def change_errors(station_m: Series, elevation_m: Series, ends_m: Series) -> Series:
    """As `Stretch.change_errors`, with each curve's two neighbours free to move too."""
    errors = []
    for index in range(0, len(ends_m), 2):
        first = max(index - 2, 0)
        stretch, own_m = _stretch(station_m, elevation_m, ends_m, first, index + 4)
        errors.append(stretch.change_errors(own_m)[(index - first) // 2])
    return np.array(errors)


def widened(ends_m: Series, station_m: Series, by_m: float) -> Series:
    """A curve of no length shows no gain from a little length, so a search cannot leave it."""
    edges_m = np.concatenate([station_m[:1], ends_m, station_m[-1:]])
    room_m = np.minimum(np.diff(edges_m)[::2] / 3, by_m)
    return np.asarray(ends_m + np.column_stack([-room_m[:-1], room_m[1:]]).ravel())


def _stretch(
    station_m: Series, elevation_m: Series, ends_m: Series, first: int, last: int
) -> tuple[Stretch, Series]:
    """The ends from `first` to `last`, with a fixed curve and its outer grade on each side."""
    padded_m = np.concatenate([station_m[[0] * 3], ends_m, station_m[[-1] * 3]])
    last = min(last, len(ends_m))
    start = min(int(np.searchsorted(station_m, padded_m[first])), len(station_m) - 2)
    end = max(int(np.searchsorted(station_m, padded_m[last + 5], "right")), start + 2)
    stretch = Stretch(
        station_m[start:end],
        elevation_m[start:end],
        before=ends_m[max(first - 2, 0) : first],
        after=ends_m[last : last + 2],
        low_m=padded_m[first + 2],
        high_m=padded_m[last + 3],
    )
    return stretch, ends_m[first:last]


def _improved(stretch: Stretch, ends_m: Series, at: int, price_m2: float, may_add: bool) -> Series:
    def cost(fit: tuple[Series, float]) -> float:
        # Noise must not cut a sag in two, so a curve hard by another costs double.
        close = int((np.diff(fit[0])[1::2] < _SHORT_GRADE_M).sum())
        return fit[1] + price_m2 * (len(fit[0]) / 2 + close)

    enough_m2 = price_m2 / 200
    kept = stretch.settled(ends_m, enough_m2)
    fits = [kept, *(stretch.settled(each, enough_m2) for each in _with_fewer(kept[0], at))]
    has_room = len(stretch.station_m) > 1.5 * len(ends_m) + 5
    if may_add and has_room and kept[1] > price_m2 and min(fits, key=cost) is kept:
        fits += [stretch.settled(each, enough_m2) for each in _with_more(stretch, kept[0], at)]
    return min(fits, key=cost)[0]


def _with_fewer(ends_m: Series, at: int) -> Iterator[Series]:
    if at < len(ends_m):
        yield np.delete(ends_m, [at, at + 1])
    if at + 2 < len(ends_m):
        yield np.delete(ends_m, [at + 1, at + 2])


def _with_more(stretch: Stretch, ends_m: Series, at: int) -> Iterator[Series]:
    """The curve split in two, and a new one on the grade before it and after it."""
    if len(ends_m):
        start_m, end_m = ends_m[at : at + 2]
        yield np.insert(ends_m, at + 1, start_m + (end_m - start_m) * np.array([0.4, 0.6]))
    edges_m = np.concatenate([[stretch.low_m], ends_m, [stretch.high_m]])
    for grade in [at] * (at == 0) + [at + 2] * bool(len(ends_m)):
        start_m, end_m = edges_m[grade : grade + 2]
        places_m = np.linspace(start_m, end_m, _PLACES_TRIED + 2)[1:-1]
        place_m = stretch.best_addition(ends_m, places_m, (end_m - start_m) / 8)
        reach_m = min(place_m - start_m, end_m - place_m, (end_m - start_m) / 5)
        yield np.insert(ends_m, grade, [place_m - reach_m, place_m + reach_m])
