"""Every sag of an alignment, with its factors, verdict and rank."""

import math

from app.base.files.upload import Upload
from app.sags.alignments.alignment import Alignment, Alignments, posted_m
from app.sags.alignments.reader import read_alignments
from app.sags.muto.service import rank_by_climb
from app.sags.oguchi.evidence import indicative_probability
from app.sags.oguchi.schemas import (
    CloseBends,
    ProfileInput,
    ProfileReply,
    ScreenedSag,
    Screening,
    ScreenOptions,
)
from models.errors import Message
from models.sags.geometry import min_curve_length_m
from models.sags.profile import Profile, Pvi
from models.sags.rule import classify
from models.sags.screening import Direction, Surroundings, close_pairs, concave_bends


def screen_pvis(given: ProfileInput) -> ProfileReply:
    alignment = Alignment("", Profile(Pvi(**pvi.model_dump()) for pvi in given.pvis))
    options = ScreenOptions(**given.model_dump(exclude={"pvis"}))
    found = screen(Alignments([alignment], []), options)
    return ProfileReply.of(
        found,
        sags=[sag for sag in found.sags if sag.is_major],
        gentle_bends=[sag for sag in found.sags if not sag.is_major],
    )


def screen_file(upload: Upload, options: ScreenOptions) -> Screening:
    return screen(read_alignments(upload, options.unit, options.profile), options)


def screen(alignments: Alignments, options: ScreenOptions) -> Screening:
    def towards(direction: Direction) -> list[ScreenedSag]:
        return [sag for each in alignments.found for sag in _sags(each, direction, options)]

    pairs = [
        CloseBends.of(pair, profile=each.name)
        for each in alignments.found
        for pair in close_pairs(each.profile)
    ]
    return Screening(
        profiles=[each.name for each in alignments.found],
        sags=towards("increasing" if options.direction == "both" else options.direction),
        opposite_sags=towards("decreasing") if options.direction == "both" else [],
        close_pairs=pairs,
        warnings=alignments.warnings + [_may_act_as_one(pair) for pair in pairs],
    )


def sag_rows(screening: Screening) -> list[list[object]]:
    """For a CSV file."""
    names = [name for name in ScreenedSag.model_fields if name != "remedies"]
    rows: list[list[object]] = [[*names, "smallest_change"]]
    for sag in screening.sags + screening.opposite_sags:
        values = (getattr(sag, name) for name in names)
        rows.append(
            [*(" ".join(v) if isinstance(v, list) else v for v in values), remedy_text(sag)]
        )
    return rows


def remedy_text(sag: ScreenedSag) -> str:
    targets = sag.remedies[0].targets if sag.remedies else {}
    return " and ".join(f"{name} to {value:g}" for name, value in targets.items())


def _sags(alignment: Alignment, direction: Direction, options: ScreenOptions) -> list[ScreenedSag]:
    around = Surroundings(
        alignment.plan,
        options.sight_distance_m,
        options.lateral_clearance_m,
        tuple(options.bottlenecks_m),
    )
    bends = concave_bends(alignment.profile, direction, around)
    ranked = rank_by_climb([bend.grade_out_pct for bend in bends])
    sags = []
    for bend, chance in zip(bends, ranked, strict=True):
        factors, speed = bend.factors, options.design_speed_kmh
        radius_m = factors.upstream_horizontal_radius_m
        sag = ScreenedSag.of(
            bend,
            factors,
            classify(factors),
            profile=alignment.name,
            direction=direction,
            posted_station_m=posted_m(alignment.equations, bend.station_m),
            min_curve_length_m=speed and min_curve_length_m(speed, factors.grade_diff_pct),
            upstream_horizontal_radius_m=None if radius_m == math.inf else radius_m,
            probability=indicative_probability(factors),
            rank=chance.rank,
            settling_probability=chance.probability,
            settling_lower90=chance.lower90,
            settling_upper90=chance.upper90,
            settling_extrapolated=chance.extrapolated,
        )
        sags.append(sag)
    return sags


def _may_act_as_one(pair: CloseBends) -> Message:
    return Message(
        "The bends at %(first).0f m and %(second).0f m are %(gap).0f m apart, "
        "and may act as one sag of %(total).1f %%.",
        first=pair.stations_m[0],
        second=pair.stations_m[1],
        gap=pair.gap_m,
        total=pair.grade_diff_pct,
    )
