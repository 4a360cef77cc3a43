"""The pages that screen an alignment, and one sag."""

from dataclasses import asdict, dataclass, fields

import numpy as np

from app.base.web.charts import Chart, Pin, Trace
from app.base.web.languages import Language
from app.sags.alignments.alignment import Alignment
from app.sags.alignments.reader import read_alignments
from app.sags.oguchi.evidence import indicative_probability
from app.sags.oguchi.schemas import OneSag, ScreenedSag, ScreenOptions
from app.sags.oguchi.service import sag_rows, screen
from app.sags.samples import sample_road
from app.sags.views import Outcome, Submission
from models.sags import geometry
from models.sags.rule import Factors, classify

_MOST_PINS = 12


@dataclass(frozen=True)
class Carriageway:
    profile: str
    direction: str
    sags: list[ScreenedSag]
    chart: Chart


def screen_alignment(given: Submission) -> Outcome:
    options = given.options(ScreenOptions)
    upload = given.file or sample_road()
    alignments = read_alignments(upload, options)
    screening = screen(alignments, options, upload.notes)
    directions = (
        ["increasing", "decreasing"] if options.direction == "both" else [options.direction]
    )

    def carriageway(alignment: Alignment, direction: str) -> Carriageway:
        sags = [
            sag
            for sag in screening.sags + screening.opposite_sags
            if (sag.profile, sag.direction) == (alignment.name, direction)
        ]
        return Carriageway(alignment.name, direction, sags, _chart(alignment, sags, given.language))

    return Outcome(
        lambda: {
            "carriageways": [carriageway(a, way) for a in alignments.found for way in directions],
            "warnings": screening.warnings,
        },
        lambda: sag_rows(screening),
    )


def check_one_sag(given: Submission) -> Outcome:
    sag = given.options(OneSag)
    sight_m = sag.sight_distance_m
    if not sight_m and sag.horizontal_radius_m and sag.lateral_clearance_m:
        sight_m = geometry.sight_distance_m(sag.horizontal_radius_m, sag.lateral_clearance_m)
    view = geometry.view_of_sag(sight_m or 1, sag.curve_length_m, sag.grade_diff_pct)
    factors = Factors(
        elevation_angle_rad=view.elevation_angle_rad if sight_m else None,
        vertical_radius_m=view.vertical_radius_m,
        **sag.model_dump(include={field.name for field in fields(Factors)}),
    )
    speed, verdict = sag.design_speed_kmh, classify(factors)
    figures = asdict(factors) | {
        "sight_distance_m": sight_m,
        "min_curve_length_m": speed and geometry.min_curve_length_m(speed, sag.grade_diff_pct),
        "probability": indicative_probability(factors),
    }
    return Outcome(
        lambda: {"figures": figures, "verdict": verdict, "warnings": []},
        lambda: [[*figures, "congests"], [*figures.values(), verdict.congests]],
    )


def _chart(alignment: Alignment, sags: list[ScreenedSag], language: Language) -> Chart:
    say, profile = language.say, alignment.profile
    stations_m = np.union1d(
        np.linspace(profile.stations_m[0], profile.stations_m[-1], 300), profile.stations_m
    ).tolist()

    def marks(label: str, style: str, congests: bool) -> Trace:
        chosen = [sag for sag in sags if sag.congests == congests]
        places, heights = [s.station_m for s in chosen], [s.elevation_m for s in chosen]
        return Trace(label, places, heights, "points", style)

    foremost = sorted((sag for sag in sags if sag.is_sag), key=lambda sag: sag.rank or 0)[
        :_MOST_PINS
    ]
    return Chart(
        say("The profile, with each sag’s verdict and rank"),
        [
            Trace("", stations_m, [profile.elevation_m(at) for at in stations_m], style="muted"),
            marks(say("Congests"), "second", congests=True),
            marks(say("Protected"), "first", congests=False),
        ],
        say("Station, m"),
        say("Elevation, m"),
        pins=[
            Pin(f"#{sag.rank}{' !' * sag.congests}", sag.station_m, sag.elevation_m)
            for sag in sorted(foremost, key=lambda sag: sag.station_m)
        ],
        from_zero=False,
    )
