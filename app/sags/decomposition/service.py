"""Decomposing one course, or two side by side."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.base.files.upload import Upload
from app.sags.columns import in_file, renamed
from app.sags.decomposition import schemas
from app.sags.headway.schemas import MethodInput, RoughnessReply
from app.sags.headway.service import along_the_road, roughness
from app.sags.measurements.measured import Grid, GridOptions, Measured
from app.sags.measurements.reader import read_measurements
from models.errors import InputError, Message
from models.sags.cleaning import bridged, complete_block
from models.sags.decomposition import Decomposition, decompose, fit_decomposition

_ENOUGH_CONTRASTS = 100
_MOST_FILLED = 0.25
_LITTLE_CROPPED = 2 / 3


def decompose_matrix(given: schemas.FixedInput) -> schemas.DecompositionReply:
    parts = decompose(np.array(given.headways_s), given.sigma_d, given.w1, given.w2)
    summary = _summary(parts, given.spacing_m, [])
    return schemas.DecompositionReply.of(summary, parts if given.components else None)


def fit_matrix(given: schemas.FitInput) -> schemas.FittedDecomposition:
    parts = fit_decomposition(np.array(given.headways_s))
    summary = _summary(parts, given.spacing_m, _doubts(parts))
    return schemas.FittedDecomposition.of(summary, parts if given.components else None)


def compare_matrices(given: schemas.CoursesInput) -> schemas.CourseComparison:
    def summary(field: str) -> schemas.CourseSummary:
        with renamed("headways_s", field):
            parts = fit_decomposition(np.array(getattr(given, field)))
        return _summary(parts, given.spacing_m, _doubts(parts))

    first, second = summary("first_headways_s"), summary("second_headways_s")
    difference = _difference(first, second, first.positions == second.positions)
    return schemas.CourseComparison.of(difference, first=first, second=second)


def study_files(
    upload: Upload, other: Upload | None, options: GridOptions
) -> schemas.CourseStudies:
    first = _study(upload, options)
    if other is None:
        return schemas.CourseStudies.of(first, notes=upload.notes)
    with renamed("file", "second"):
        second = _study(other, options)
        if (first.axis, first.step) != (second.axis, second.step):
            raise other.error(Message("The two courses must have the same spacing."))
    difference = _difference(first, second, first.along == second.along)
    notes = upload.notes + other.notes
    return schemas.CourseStudies.of(first, second=second, difference=difference, notes=notes)


def component_rows(studies: schemas.CourseStudies) -> Iterator[list[object]]:
    """For a CSV file: a row for each cell."""
    parts = ["headway_s", "trend_s", "position_part_s", "irregular_s", "position_profile_s"]
    yield ["course", "run", studies.axis, *parts]
    for course, study in enumerate(filter(None, [studies, studies.second]), 1):
        matrices = study.headways_s, study.trend or [], study.seasonal or [], study.irregular or []
        for name, *rows in zip(study.names, *matrices, strict=True):
            for at, *values in zip(study.along, *rows, study.position_profile_s, strict=True):
                yield [course, name, at, *(round(value, 6) + 0.0 for value in values)]


def _study(upload: Upload, options: GridOptions) -> schemas.CourseStudy:
    measured = read_measurements(upload, options)
    warnings = list(measured.warnings)
    with in_file(upload):
        grid, filled = _without_gaps(measured.by_position, warnings)
        _tell_of_cropping(measured.by_position, grid, upload, warnings)
        parts = fit_decomposition(grid.headways_s)
    rough = _roughness(measured, warnings)
    spacing_m = grid.step if grid.axis == "position_m" else None
    return schemas.CourseStudy.of(
        _summary(parts, spacing_m, warnings + _doubts(parts)),
        parts,
        grid,
        median_headway_s=np.median(grid.headways_s),
        filled_cells=filled,
        roughness=rough,
    )


def _without_gaps(grid: Grid, warnings: list[Message]) -> tuple[Grid, int]:
    rows, columns = complete_block(grid.headways_s) if grid.headways_s.size else (slice(0),) * 2
    block = grid.headways_s[rows, columns]
    if not block.size:
        raise InputError(
            "There are too few headways: no 3 successive runs or followers share 5 positions."
        )
    if unused := len(grid.names) - len(block):
        warnings.append(Message("Runs left out for covering too little: %(count)s.", count=unused))
    filled = int(np.isnan(block).sum())
    if filled > _MOST_FILLED * block.size:
        raise InputError("More than a quarter of the headways are missing.")
    if filled:
        warnings.append(
            Message(
                "Missing headways that were interpolated: %(count)s. They look smoother than real.",
                count=filled,
            )
        )
    whole = bridged(grid.headways_s[rows])[:, columns]
    return replace(
        grid, names=grid.names[rows], along=grid.along[columns], headways_s=whole
    ), filled


def _tell_of_cropping(whole: Grid, kept: Grid, upload: Upload, warnings: list[Message]) -> None:
    """The ends of a platoon's records never quite agree, so only a large loss is a warning."""
    measured = whole.along[~np.isnan(whole.headways_s).all(axis=0)]
    fact = Message(
        "The headways span %(start).10g to %(end).10g %(unit)s, and were cropped to the stretch "
        "that all runs share: %(first).10g to %(last).10g %(unit)s.",
        start=measured[0],
        end=measured[-1],
        first=kept.along[0],
        last=kept.along[-1],
        unit=whole.axis[-1],
    )
    if len(kept.along) < _LITTLE_CROPPED * len(measured):
        warnings.append(fact)
    elif len(kept.along) < len(measured):
        upload.note(fact)


def _roughness(measured: Measured, warnings: list[Message]) -> RoughnessReply | None:
    if measured.by_time.axis != "time_s":
        warnings.append(along_the_road())
    try:
        return roughness(measured.by_time.headways_s, MethodInput())
    except InputError as error:  # Vehicles can share positions without sharing times.
        warnings.append(error.message)
        return None


def _summary(
    parts: Decomposition, spacing_m: float | None, warnings: list[Message]
) -> schemas.CourseSummary:
    return schemas.CourseSummary.of(
        parts,
        runs=parts.trend.shape[0],
        positions=parts.trend.shape[1],
        spacing_m=spacing_m,
        sigma_d_over_w1=parts.sigma_d / parts.w1 if parts.sigma_d and parts.w1 else None,
        position_profile_rms_s=np.sqrt((parts.position_profile_s**2).mean()),
        warnings=warnings,
    )


def _doubts(parts: Decomposition) -> list[Message]:
    runs, positions = parts.trend.shape
    if parts.sigma_d is None:
        return [Message("The runs differ by straight lines at most, so there is nothing to fit.")]
    doubts = []
    if (runs - 1) * (positions - 2) < _ENOUGH_CONTRASTS:
        doubts.append(Message("With so few headways, the hyperparameters are uncertain."))
    if parts.at_bound:
        doubts.append(
            Message(
                "The fit ended on a bound: one part is too small to measure. "
                "The position profile does not depend on this."
            )
        )
    return doubts


def _difference(
    first: schemas.CourseSummary, second: schemas.CourseSummary, share_a_grid: bool
) -> schemas.CourseDifference:
    one, other = first.sigma_d_over_w1, second.sigma_d_over_w1
    ratio = other / one if one and other else None
    if not share_a_grid:
        return schemas.CourseDifference.of(smoothness_ratio=ratio)
    return schemas.CourseDifference.of(
        smoothness_ratio=ratio,
        profile_difference_s=np.subtract(second.position_profile_s, first.position_profile_s),
        profile_difference_se_s=np.hypot(second.position_profile_se_s, first.position_profile_se_s),
    )
