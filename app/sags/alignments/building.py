"""From a file's points to a profile: PVIs as they are, and levels by a fit."""

from collections.abc import Iterator
from statistics import median

import numpy as np

from app.base.files.spelling import listed
from app.sags import limits
from app.sags.alignments.alignment import Alignment, PointKind, Points
from app.sags.alignments.level_fit import WIDEST_TRIED_M, fit_if_levels
from models.errors import InputError, Message
from models.sags.levels import FittedProfile
from models.sags.profile import Profile

_STEEP_PCT, _STEEPEST_PCT = 15, 40
_LONGEST_GRADE_M, _TIGHTEST_RADIUS_M = 100_000, 50
GOOD_FIT_M = 0.15


def built(points: Points, kind: PointKind | None) -> tuple[Alignment, list[Message]]:
    """With its warnings, which do not name it."""
    warnings: list[Message] = []
    is_known = kind == "levels" or points.is_surface
    fit = None if kind == "pvis" else fit_if_levels(points.pvis, is_known, warnings)
    if not fit:
        limits.check_count(len(points.pvis), limits.PVIS, Message("PVIs"))
    profile = fit.profile if fit else Profile(points.pvis)
    warnings += _about_fit(fit, points) if fit else _about_pvis(profile)
    warnings += _about_grades(profile)
    alignment = Alignment(points.name, profile, points.road, points.plan, points.equations, fit)
    return alignment, warnings


def _about_fit(fit: FittedProfile, points: Points) -> Iterator[Message]:
    yield Message(
        "The points are levels about %(spacing).3g m apart, not PVIs, so grades and curves were "
        "fitted. Levels: %(levels)s. Curves: %(curves)s. The fit’s error is %(rms).3f m (root "
        "mean square), and at most %(largest).3f m, at %(station).0f m.",
        spacing=fit.spacing_m,
        levels=f"{fit.levels:,}",
        curves=fit.curves,
        rms=fit.rms_error_m,
        largest=fit.largest_error_m,
        station=fit.largest_error_at_m,
    )
    if points.is_surface:
        yield Message("This is a surface (ProfSurf). Check that it is the road, not the ground.")
    if fit.rms_error_m > GOOD_FIT_M:
        yield Message(
            "The fit is poor: the levels are rough or too far apart, and sags may be missed."
        )
    if fit.spikes_at_m:
        yield Message(
            "Levels far off their neighbours were left out, at: %(stations)s.",
            stations=_listed_m(fit.spikes_at_m),
        )
    if fit.doubtful_m:
        yield Message(
            "The levels are too far apart or too rough to be sure of these bends, or of the "
            "verdicts near them: %(stations)s. Give closer levels, or the design’s PVIs.",
            stations=_listed_m(fit.doubtful_m),
        )
    station_m = np.array([pvi.station_m for pvi in points.pvis])
    if (is_gap := np.diff(station_m) > max(5 * fit.spacing_m, WIDEST_TRIED_M)).any():
        yield Message(
            "There are long gaps in the levels, taken as road without bends, after: %(stations)s.",
            stations=_listed_m(station_m[:-1][is_gap].tolist()),
        )


def _about_pvis(profile: Profile) -> Iterator[Message]:
    bends = [pair for pair in zip(profile.pvis, profile.changes_pct, strict=True) if pair[1]]
    radii_m = [100 * p.curve_length_m / abs(change) for p, change in bends if p.curve_length_m]
    if bends and not radii_m:
        yield Message("The points were read as PVIs. No curve has a length, so all are taken as 0.")
    if radii_m and median(radii_m) < _TIGHTEST_RADIUS_M:
        raise InputError(
            "The curves have radii of about %(radius).3g m, which no road has. "
            "Are their lengths in the unit of the elevations?",
            radius=median(radii_m),
        )
    for pvi, change_pct in bends:
        shorter_m, longer_m = sorted([pvi.in_m, pvi.out_m])
        if change_pct > 0 and longer_m > 1.1 * shorter_m > 0:
            mean_m = 100 * pvi.curve_length_m / change_pct
            yield Message(
                "The curve at %(station).0f m is unsymmetrical: its parts have radii of "
                "%(first)s m and %(second)s m. Its visibility rests on the whole curve’s radius, "
                "%(mean)s m, and the paper has no such curve.",
                station=pvi.station_m,
                first=f"{mean_m * pvi.in_m / pvi.out_m:,.0f}",
                second=f"{mean_m * pvi.out_m / pvi.in_m:,.0f}",
                mean=f"{mean_m:,.0f}",
            )


def _about_grades(profile: Profile) -> Iterator[Message]:
    runs_m = np.diff(profile.stations_m)
    if runs_m.max() > _LONGEST_GRADE_M:
        raise InputError(
            "One grade is %(km)s km long, which no road has. Are the stations in another unit, "
            "or is one mistyped?",
            km=f"{runs_m.max() / 1000:,.0f}",
        )
    # A step of a few centimetres, as at a kerb, is no grade.
    grades_pct = np.abs(profile.grades_pct)
    grades_pct *= grades_pct / 100 * runs_m > 0.5
    steepest = int(grades_pct.argmax())
    fact = Message(
        "The grade after %(station).0f m is %(grade).0f %%, which is too steep for a motorway. "
        "Is a value mistyped, or are stations and elevations in different units?",
        station=profile.stations_m[steepest],
        grade=grades_pct[steepest],
    )
    if grades_pct[steepest] > _STEEPEST_PCT:
        raise InputError("%(reason)s", reason=fact)
    if grades_pct[steepest] > _STEEP_PCT:
        yield fact
    if 0 < max(map(abs, profile.grades_pct)) < 0.02:
        yield Message("No grade reaches 0.02 %%. Are stations and elevations in different units?")


def _listed_m(stations_m: list[float]) -> str:
    return listed((f"{at:.0f} m" for at in stations_m), 8)
