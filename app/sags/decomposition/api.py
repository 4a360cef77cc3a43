from typing import Annotated

from fastapi import File, Query, UploadFile

from app.base.web.dependencies import TableFile, upload_of
from app.base.web.heavy import heavy_router
from app.sags import limits
from app.sags.decomposition import schemas, service
from app.sags.decomposition.evidence import course_evidence
from app.sags.measurements.measured import GridOptions

_TAG = "Sags: headway decomposition"
large = heavy_router(most_bytes=limits.MATRIX_BODY_BYTES, tag=_TAG)
files = heavy_router(most_bytes=limits.FILE_BYTES, tag=_TAG)


@large.post("/sags/decomposition/fixed")
def decompose_headways(given: schemas.FixedInput) -> schemas.DecompositionReply:
    """Trend, position and irregular parts, and ABIC, at given hyperparameters."""
    return service.decompose_matrix(given)


@large.post("/sags/decomposition/fit")
def fit_headway_decomposition(given: schemas.FitInput) -> schemas.FittedDecomposition:
    """The same at the hyperparameters that minimise ABIC."""
    return service.fit_matrix(given)


@large.post("/sags/decomposition/compare")
def compare_courses(given: schemas.CoursesInput) -> schemas.CourseComparison:
    """Two courses, each fitted by itself. Compare their profiles, never their ABIC."""
    return service.compare_matrices(given)


@files.post("/sags/decomposition/analyse")
def decompose_headway_file(
    file: TableFile,
    options: Annotated[GridOptions, Query()],
    second: Annotated[UploadFile | None, File(description="A course to compare with.")] = None,
) -> schemas.CourseStudies:
    """Components, position profile and roughness, from a table of trajectories or of headways."""
    return service.study_files(upload_of(file), upload_of(second) if second else None, options)


@files.get("/sags/decomposition/evidence")
def read_course_evidence() -> schemas.CourseEvidence:
    """The paper's comparisons of courses, recounted. Its fits seem to have stopped early."""
    return course_evidence()
