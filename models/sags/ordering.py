"""Points in the order of the road: listed backwards, given twice, or with stations that restart."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from statistics import median

from models.errors import InputError, Message
from models.sags.profile import Pvi
from models.sags.stationing import StationEquation

ROUNDING_M = 0.05
WIDEST_LEVELS_M, MANY_LEVELS = 120, 20
_LEVEL_ERROR_M, _GRADE_OVER_M, _TIGHT_RADIUS_M = 0.3, 60, 5000

Fault = Callable[[int, Message], InputError]


def in_running_order(
    given: list[Pvi], equations: tuple[StationEquation, ...], warnings: list[Message], fault: Fault
) -> tuple[list[Pvi], tuple[StationEquation, ...]]:
    """`fault` makes the error for the point at an index, so that a table can name its row."""
    pvis = given
    steps_m = [after.station_m - before.station_m for before, after in pairwise(pvis)]
    if is_backwards := sum(step < 0 for step in steps_m) > sum(step > 0 for step in steps_m):
        pvis = pvis[::-1]
    pvis = without_twins(pvis, warnings)
    breaks = [n for n in range(1, len(pvis)) if _step_m(pvis[n - 1], pvis[n]) < -ROUNDING_M]
    if not equations:
        breaks = sorted(breaks + _skips(pvis, warnings))
    runs = [pvis[start:end] for start, end in pairwise([0, *breaks, len(pvis)])]
    links_m = [link_m(*pair) for pair in pairwise(runs)]
    if breaks and None not in links_m and not _is_shuffled(runs):
        pvis, equations = _chained(runs, [each or 0 for each in links_m])
        warnings += map(_restart, equations)
    elif breaks and (_is_shuffled(runs) or _has_strays(runs) or _fit_end_to_end(runs)):
        pvis = without_twins(sorted(pvis, key=lambda pvi: pvi.station_m), warnings)
        warnings.append(
            Message("The points were not in the order of their stations, and were sorted.")
        )
    elif breaks:
        index = breaks[links_m.index(None)]
        reason = Message(
            "The stations go back here, and the elevation does not carry on. If they restart, "
            "give that point under both of its stations. Give another road on its own sheet, "
            "and sort rows that are merely out of order."
        )
        raise fault(given.index(pvis[index - is_backwards]), reason)
    return pvis, equations


def without_twins(pvis: list[Pvi], warnings: list[Message]) -> list[Pvi]:
    """A point is often written twice where two stretches were joined, and rounded differently."""
    are_levels = len(pvis) >= MANY_LEVELS and not any(pvi.has_curve for pvi in pvis)
    within_m = _LEVEL_ERROR_M if are_levels else ROUNDING_M
    merged: list[Pvi] = []
    for pvi in pvis:
        is_there = merged and abs(_step_m(merged[-1], pvi)) <= ROUNDING_M
        if is_there and abs(merged[-1].elevation_m - pvi.elevation_m) <= within_m:
            pvi = max(merged.pop(), pvi, key=lambda p: (p.curve_length_m, p.radius_m or 0))
        merged.append(pvi)
    if twins := len(pvis) - len(merged):
        warnings.append(Message("Points given twice, and taken once: %(n)s.", n=twins))
    return merged


def link_m(before: list[Pvi], after: list[Pvi]) -> float | None:
    """How far on `after` begins, if its elevations carry on from those of `before`.

    That is 0 where both list the same point, or else the usual step between levels.
    """
    if len(before) > 4:
        step_m = median(_step_m(*pair) for pair in pairwise(before[-6:]))
        if step_m <= WIDEST_LEVELS_M and (run_m := _step_m(before[-2], before[-1])) > 0:
            climb_m = (before[-1].elevation_m - before[-2].elevation_m) * step_m / run_m
            rise_m = after[0].elevation_m - before[-1].elevation_m
            off_m = {0.0: abs(rise_m), step_m: abs(rise_m - climb_m)}
            best_m = min(off_m, key=off_m.__getitem__)
            # A tight curve leaves its grade by this much in one step.
            return best_m if off_m[best_m] <= _LEVEL_ERROR_M + best_m**2 / _TIGHT_RADIUS_M else None
    return 0 if _is_level(before[-1], after[0]) else None


def _skips(pvis: list[Pvi], warnings: list[Message]) -> list[int]:
    """Where the stations jump ahead on a slope, while the elevation stays behind.

    Where the road is level, as on top of a crest, a jump and a gap look alike.
    """
    has_curves = any(pvi.has_curve for pvi in pvis)
    found, doubtful_m = [], []
    for n in range(2, len(pvis) - 1):
        pairs = list(pairwise(pvis[n - 2 : n + 2]))
        before_m, gap_m, after_m = (_step_m(*pair) for pair in pairs)
        if has_curves:
            is_candidate = not any(pvi.has_curve for pvi in pairs[1])
        else:
            is_candidate = max(before_m, after_m) <= min(gap_m / 3, WIDEST_LEVELS_M)
        if is_candidate and min(before_m, gap_m, after_m) > 0:
            # Over a single short step, the levels' errors would swamp the grade.
            reach = 1 if has_curves else math.ceil(_GRADE_OVER_M / before_m)
            ends = pvis[max(n - 1 - reach, 0)], *pairs[1], pvis[min(n + reach, len(pvis) - 1)]
            before, own, after = (_grade(*pair) for pair in pairwise(ends))
            bend = 0.001 if has_curves else 0.01 + (reach + 1) * before_m / _TIGHT_RADIUS_M
            is_smooth = abs(after - before) < bend
            if not (is_smooth or has_curves) or link_m(pvis[:n][-6:], pvis[n : n + 1]) is None:
                continue
            # The very same elevation shows one point under two stations, so less slope will do.
            slope = min(abs(before), abs(after)) if own else abs(before + after) / 2
            if is_smooth and before * after > 0 and slope > max(2 * abs(own), 0.005):
                found.append(n)
            elif gap_m > WIDEST_LEVELS_M:
                doubtful_m.append(pvis[n - 1].station_m)
    if doubtful_m:
        warnings.append(
            Message(
                "After %(stations)s, the stations skip ahead while the elevation carries on. That "
                "was taken as a stretch of road. If the stations jump, give running distances.",
                stations=", ".join(f"{at:.0f} m" for at in doubtful_m[:8])
                + ", …" * (len(doubtful_m) > 8),
            )
        )
    return found


def _chained(
    runs: list[list[Pvi]], links_m: list[float]
) -> tuple[list[Pvi], tuple[StationEquation, ...]]:
    pvis, equations = list(runs[0]), []
    for run, gap_m in zip(runs[1:], links_m, strict=True):
        equation = StationEquation(pvis[-1].station_m + gap_m, run[0].station_m)
        moved = [replace(pvi, station_m=equation.running_m(pvi.station_m)) for pvi in run]
        pvis += moved
        equations.append(equation)
    return without_twins(pvis, []), tuple(equations)


def _restart(equation: StationEquation) -> Message:
    return Message(
        "At %(running).1f m the stations restart from %(post).1f m. The points were kept in "
        "their order, and stations beyond are running distances.",
        running=equation.internal_m,
        post=equation.ahead_m,
    )


def _is_shuffled(runs: list[list[Pvi]]) -> bool:
    """One stretch with stray points, or no long stretches at all."""
    count = sum(map(len, runs))
    return sum(len(run) > 1 for run in runs) < 2 or (len(runs) > 2 and count < 3 * len(runs))


def _has_strays(runs: list[list[Pvi]]) -> bool:
    """Whether each step back is due to one point that stands in the wrong row."""
    return all(
        _step_m(before[-2:][0], after[0]) > 0 or _step_m(before[-1], after[:2][-1]) > 0
        for before, after in pairwise(runs)
    )


def _fit_end_to_end(runs: list[list[Pvi]]) -> bool:
    """Whether the stretches are one road's, pasted in the wrong order."""
    return all(
        meets(before, after) for before, after in pairwise(sorted(runs, key=_first_station_m))
    )


def meets(before: list[Pvi], after: list[Pvi]) -> bool:
    """Whether one stretch carries on where the other ends, in station and in elevation."""
    gap_m = _step_m(before[-1], after[0])
    if abs(gap_m) <= ROUNDING_M:
        last = before[-MANY_LEVELS:]
        return len(without_twins([*last, after[0]], [])) <= len(last)
    if len(before) < 5 or not 0 < gap_m <= 1.5 * _step_m(before[-3], before[-2]):
        return False
    return gap_m <= WIDEST_LEVELS_M and link_m(before, after) is not None


def _first_station_m(run: list[Pvi]) -> float:
    return run[0].station_m


def _step_m(before: Pvi, after: Pvi) -> float:
    return after.station_m - before.station_m


def _grade(before: Pvi, after: Pvi) -> float:
    return (after.elevation_m - before.elevation_m) / (_step_m(before, after) or math.inf)


def _is_level(one: Pvi, other: Pvi) -> bool:
    return abs(one.elevation_m - other.elevation_m) <= ROUNDING_M
