"""How often a road's sags come back from its levels. The roads are made up, unless files are named.

python -m benchmarks.levels [FIRST_SEED [ROADS]] [LANDXML...]
"""

import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from app.base.files.upload import Upload
from app.sags.alignments.alignment import AlignmentOptions
from app.sags.alignments.building import GOOD_FIT_M
from app.sags.alignments.reader import read_alignments
from models.sags.levels import fit_profile
from models.sags.profile import Profile, Pvi
from models.sags.rule import classify
from models.sags.screening import Bend, concave_bends

NOISE_M, WITHIN_M, WITHIN_PCT = 0.05, 50, 0.3


# The least straight grade between curves, and the shortest curve, in metres.
KINDS = ((200, 200), (50, 200), (30, 40))


def made_up_road(seed: int, least_grade_m: float = 200, least_curve_m: float = 200) -> Profile:
    """Four to twelve curves, with grades up to 5 %. A third are gentle."""
    random = np.random.default_rng(seed)
    pvis, grade_pct = [Pvi(0, 300)], random.uniform(-3, 3)
    for length_m in [*random.uniform(least_curve_m, 5 * least_curve_m, random.integers(4, 13)), 0]:
        last = pvis[-1]
        run_m = last.out_m + least_grade_m * random.uniform(1, 6) + length_m / 2
        pvis.append(
            Pvi(last.station_m + run_m, last.elevation_m + grade_pct * run_m / 100, length_m)
        )
        change_pct = random.uniform(0.3, 1.5) if random.random() < 1 / 3 else random.uniform(1.5, 5)
        change_pct *= random.choice([-1, 1])
        grade_pct += change_pct if abs(grade_pct + change_pct) <= 5 else -change_pct
    return Profile(pvis)


def tally(road: Profile, spacing_m: float, seed: int, noise_m: float = NOISE_M) -> Counter[str]:
    """Each major sag counts twice, once for each direction."""
    random = np.random.default_rng([seed, int(spacing_m)])
    start_m, end_m = road.stations_m[0], road.stations_m[-1]
    at_m = np.append(np.arange(start_m, end_m - 1, spacing_m), end_m)
    levels_m = np.array([road.elevation_m(at) for at in at_m])
    fit = fit_profile(at_m, levels_m + random.normal(0, noise_m, len(at_m)))
    is_warned = bool(fit.doubtful_m) or fit.rms_error_m > GOOD_FIT_M
    counts = Counter(roads=1, warned=int(is_warned))
    for way in ("increasing", "decreasing"):
        true, found = concave_bends(road, way), concave_bends(fit.profile, way)
        for sag in (bend for bend in true if bend.is_major):
            twins = [bend for bend in found if _is_same(sag, bend)]
            counts.update(sags=1, found=bool(twins), missed_unwarned=not (twins or is_warned))
            if _is_away_from_thresholds(sag):
                near = [b for b in found if abs(b.station_m - sag.station_m) < 300]
                congests = any(classify(bend.factors).congests for bend in near)
                is_same = congests == classify(sag.factors).congests
                counts.update(verdicts=1, same=is_same)
        for bend in found:
            is_new = all(abs(bend.station_m - sag.station_m) > 300 for sag in true)
            counts.update(invented=bend.is_major and is_new)
    return counts


def _is_same(one: Bend, other: Bend) -> bool:
    apart_pct = abs(one.factors.grade_diff_pct - other.factors.grade_diff_pct)
    return abs(one.station_m - other.station_m) <= WITHIN_M and apart_pct <= WITHIN_PCT


def _is_away_from_thresholds(sag: Bend) -> bool:
    factors = sag.factors
    return (
        abs(factors.grade_diff_pct - 2) > WITHIN_PCT
        and abs((factors.upstream_length_m or 0) - 700) > 2 * WITHIN_M
        and abs((factors.downstream_rise_m or 0) - 15) > 5
    )


def _report(title: str, roads: Iterable[tuple[int, Profile]]) -> None:
    roads = list(roads)
    for spacing_m, noise_m in [(20, 0), (20, NOISE_M), (50, NOISE_M), (100, NOISE_M)]:
        counts = sum((tally(road, spacing_m, n, noise_m) for n, road in roads), Counter[str]())
        print(f"{title}, every {spacing_m} m ± {noise_m} m: {dict(counts)}", flush=True)


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word.isdecimal()]
    first, count = [*numbers, *[0, 100][len(numbers) :]]
    seeds = range(first, first + count)
    files = [Path(word) for word in sys.argv[1:] if not word.isdecimal()]
    for path in files:
        for each in read_alignments(Upload.from_path(path), AlignmentOptions()).found:
            _report(path.name, ((seed, each.profile) for seed in seeds))
    for grade_m, curve_m in () if files else KINDS:
        title = f"Grades of {grade_m} to {6 * grade_m} m, curves of {curve_m} to {5 * curve_m} m"
        _report(title, ((seed, made_up_road(seed, grade_m, curve_m)) for seed in seeds))
