from typing import Annotated

from fastapi import File, Query, UploadFile

from app.base.web.dependencies import upload_of
from app.base.web.heavy import heavy_router
from app.sags import limits
from app.sags.oguchi import schemas
from app.sags.oguchi.evidence import RuleEvidence, indicative_probability, rule_evidence
from app.sags.oguchi.service import screen_file, screen_pvis
from models.errors import Message
from models.sags import geometry
from models.sags.rule import Factors, classify

_TAG = "Sags: which congest"
small = heavy_router(most_bytes=limits.SMALL_BODY_BYTES, tag=_TAG)
files = heavy_router(most_bytes=limits.FILE_BYTES, tag=_TAG)


@small.post("/sags/oguchi/visibility")
def sag_visibility(sag: schemas.VisibilityInput) -> schemas.VisibilityReply:
    """How far the road rises above the driver's own grade, within sight."""
    return schemas.VisibilityReply.of(geometry.view_of_sag(**sag.model_dump()))


@small.post("/sags/oguchi/sight-distance")
def sight_distance(curve: schemas.SightInput) -> schemas.SightReply:
    """Holds while the sight line stays on one circular curve."""
    return schemas.SightReply(sight_distance_m=geometry.sight_distance_m(**curve.model_dump()))


@small.post("/sags/oguchi/min-curve-length")
def min_curve_length(sag: schemas.MinLengthInput) -> schemas.MinLengthReply:
    """By the Japanese design standard, as the paper quotes it."""
    length_m = geometry.min_curve_length_m(**sag.model_dump())
    return schemas.MinLengthReply(min_curve_length_m=length_m)


@small.post("/sags/oguchi/classify")
def classify_sag(sag: schemas.SagFactors) -> schemas.SagVerdict:
    """A sag congests unless one of six factors protects it."""
    return schemas.SagVerdict.of(classify(Factors(**sag.model_dump())))


@small.post("/sags/oguchi/probability")
def congestion_probability(sag: schemas.SagFactors) -> schemas.IndicativeProbability:
    """A logistic regression on the paper's 36 sags. It is not in the paper."""
    return schemas.IndicativeProbability(
        probability=indicative_probability(Factors(**sag.model_dump())),
        note=Message(
            "The probability is indicative: it rests on 36 sags, and can contradict the rule."
        ),
    )


@small.post("/sags/oguchi/profile")
def screen_profile(profile: schemas.ProfileInput) -> schemas.ProfileReply:
    """The sags of a list of PVIs, whose first and last are the profile's ends."""
    return screen_pvis(profile)


@files.post("/sags/oguchi/screen")
def screen_alignment_file(
    file: Annotated[UploadFile, File(description="LandXML, or a table of PVIs or levels.")],
    options: Annotated[schemas.ScreenOptions, Query()],
) -> schemas.Screening:
    """Every concave bend of every profile in a file."""
    return screen_file(upload_of(file), options)


@small.get("/sags/oguchi/evidence")
def read_rule_evidence() -> RuleEvidence:
    """How the rule does on the paper's sags, and on each one when it is left out."""
    return rule_evidence()
