"""Every sag of an alignment, with its factors, verdict and rank."""

import math

from app.base.files.upload import Upload
from app.sags.alignments.alignment import Alignment, Alignments, Points, about
from app.sags.alignments.building import built
from app.sags.alignments.reader import read_alignments
from app.sags.muto.service import rank_by_climb
from app.sags.oguchi import schemas
from app.sags.oguchi.bottlenecks import check_one_road, placed_m
from app.sags.oguchi.evidence import indicative_probability
from models.errors import InputError, Message
from models.sags.geometry import min_curve_length_m
from models.sags.profile import Pvi
from models.sags.rule import classify
from models.sags.screening import Direction, Surroundings, close_pairs, concave_bends
from models.sags.stationing import posted_m


def screen_pvis(given: schemas.ProfileInput) -> schemas.ProfileReply:
    pvis = sorted((Pvi(**pvi.model_dump()) for pvi in given.pvis), key=lambda pvi: pvi.station_m)
    try:
        alignment, warnings = built(Points("", pvis), given.points)
    except InputError as error:
        error.field = "pvis"
        raise
    stations_m = [pvi.station_m for pvi in given.pvis]
    if stations_m not in (sorted(stations_m), sorted(stations_m, reverse=True)):
        warnings.append(
            Message("The points were not in the order of their stations, and were sorted.")
        )
    options = schemas.ScreenOptions(**given.model_dump(exclude={"pvis"}))
    found = screen(Alignments([alignment], warnings), options, [])
    return schemas.ProfileReply.of(
        found,
        sags=[sag for sag in found.sags if sag.is_major],
        gentle_bends=[sag for sag in found.sags if not sag.is_major],
    )


def screen_file(upload: Upload, options: schemas.ScreenOptions) -> schemas.Screening:
    return screen(read_alignments(upload, options), options, upload.notes)


def screen(
    alignments: Alignments, options: schemas.ScreenOptions, notes: list[Message]
) -> schemas.Screening:
    if options.bottlenecks_m:
        check_one_road(alignments.found)
    warnings = list(alignments.warnings)
    roads = [(each, _surroundings(each, options, warnings)) for each in alignments.found]

    def towards(way: Direction) -> list[schemas.ScreenedSag]:
        return [sag for road in roads for sag in _sags(*road, way, options.design_speed_kmh)]

    pairs = [
        schemas.CloseBends.of(pair, profile=each.name)
        for each in alignments.found
        for pair in close_pairs(each.profile)
    ]
    return schemas.Screening(
        profiles=[each.name for each in alignments.found],
        sags=towards("increasing" if options.direction == "both" else options.direction),
        opposite_sags=towards("decreasing") if options.direction == "both" else [],
        close_pairs=pairs,
        fits=[
            schemas.LevelFit.of(each.fit, profile=each.name)
            for each in alignments.found
            if each.fit
        ],
        warnings=warnings + [_may_act_as_one(pair) for pair in pairs],
        notes=notes,
    )


def sag_rows(screening: schemas.Screening) -> list[list[object]]:
    """For a CSV file."""
    names = [name for name in schemas.ScreenedSag.model_fields if name != "remedies"]
    rows: list[list[object]] = [[*names, "smallest_change"]]
    for sag in screening.sags + screening.opposite_sags:
        values = (getattr(sag, name) for name in names)
        rows.append(
            [*(" ".join(v) if isinstance(v, list) else v for v in values), remedy_text(sag)]
        )
    return rows


def remedy_text(sag: schemas.ScreenedSag) -> str:
    targets = sag.remedies[0].targets if sag.remedies else {}
    return " and ".join(f"{name} to {value:g}" for name, value in targets.items())


def _surroundings(
    road: Alignment, options: schemas.ScreenOptions, warnings: list[Message]
) -> Surroundings:
    if options.lateral_clearance_m and not road.plan:
        fact = Message("There is no plan (CoordGeom), so the side clearance is not used.")
        warnings.append(about(road.name, fact))
    bottlenecks_m = tuple(placed_m(road, at_m, warnings) for at_m in options.bottlenecks_m)
    return Surroundings(
        road.plan, options.sight_distance_m, options.lateral_clearance_m, bottlenecks_m
    )


def _sags(
    alignment: Alignment, around: Surroundings, direction: Direction, speed: int | None
) -> list[schemas.ScreenedSag]:
    bends = concave_bends(alignment.profile, direction, around)
    ranked = iter(rank_by_climb([bend.grade_out_pct for bend in bends if bend.is_sag]))
    sags = []
    for bend in bends:
        factors, chance = bend.factors, next(ranked) if bend.is_sag else None
        radius_m = factors.upstream_horizontal_radius_m
        sag = schemas.ScreenedSag.of(
            bend,
            factors,
            classify(factors),
            profile=alignment.name,
            direction=direction,
            posted_station_m=posted_m(alignment.equations, bend.station_m),
            min_curve_length_m=speed and min_curve_length_m(speed, factors.grade_diff_pct),
            upstream_horizontal_radius_m=None if radius_m == math.inf else radius_m,
            probability=indicative_probability(factors),
            rank=chance.rank if chance else None,
            settling_probability=chance.probability if chance else None,
            settling_lower90=chance.lower90 if chance else None,
            settling_upper90=chance.upper90 if chance else None,
            settling_extrapolated=bool(chance and chance.extrapolated),
        )
        sags.append(sag)
    return sags


def _may_act_as_one(pair: schemas.CloseBends) -> Message:
    return Message(
        "The bends at %(first).0f m and %(second).0f m are %(gap).0f m apart, "
        "and may act as one sag of %(total).1f %%.",
        first=pair.stations_m[0],
        second=pair.stations_m[1],
        gap=pair.gap_m,
        total=pair.grade_diff_pct,
    )
