"""A page for each model, under /sags. Nothing that is uploaded is kept."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from fastapi import APIRouter, Request, Response, UploadFile

from app.base.files.csv_writer import csv_bytes
from app.base.files.upload import Upload
from app.base.problems import REFUSALS, Problem, faults_of
from app.base.web.dependencies import Fields, MaybeFile, upload_of
from app.base.web.heavy import heavy_router
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import csv_download
from app.sags import limits, papers, samples
from app.sags.decomposition.view import decompose_courses
from app.sags.headway.view import generate_or_measure
from app.sags.muto.view import rank_sags
from app.sags.oguchi.view import check_one_sag, screen_alignment
from app.sags.views import Outcome, Submission
from models.errors import InputError

light = APIRouter()
heavy = heavy_router(most_bytes=limits.FILE_BYTES)

_MOST_LINKED_CELLS = 70_000


@dataclass(frozen=True)
class Tool:
    """`form` is what its fields start with."""

    run: Callable[[Submission], Outcome]
    sample: Callable[[], Upload]
    form: dict[str, str] = field(default_factory=dict)
    needs_file: bool = True


_ONE_SAG = {
    "grade_diff_pct": "3", "curve_length_m": "700", "sight_distance_m": "350",
    "upstream_length_m": "1500", "downstream_rise_m": "40", "design_speed_kmh": "100",
}  # fmt: skip
_GENERATOR = {
    "vehicles": "100", "steps": "5000", "sigma1": "0.3", "sigma2": "0.9",
    "mean_headway_s": "1", "w": "0.2", "seed": "0", "time_step_s": "1",
}  # fmt: skip
_GRID = {"spacing_m": "10", "time_step_s": "1"}
_TOOLS = {
    "oguchi": Tool(screen_alignment, samples.sample_road),
    "one-sag": Tool(check_one_sag, samples.sample_road, _ONE_SAG, needs_file=False),
    "muto": Tool(rank_sags, samples.sample_events, {"uphill_index": "true"}, needs_file=False),
    "decomposition": Tool(decompose_courses, samples.sample_platoon, _GRID),
    "headway": Tool(generate_or_measure, samples.sample_platoon, _GENERATOR),
}


@light.get("/sags")
def sags_home(request: Request) -> Response:
    tables = papers.catalogue().tables
    return render(request, "sags/home.html", tables=tables, credits=papers.CREDITS)


@light.get("/sags/{name}")
def sag_tool(request: Request, name: str) -> Response:
    return _page(request, name, _tool(name).form)


@heavy.get("/sags/{name}/sample.csv")
def sag_sample(name: str) -> Response:
    sample = _tool(name).sample()
    return csv_download(sample.name, sample.data)


@heavy.get("/sags/{name}/run")
def run_sag_tool(request: Request, name: str) -> Response:
    """The example, or whatever needs no file. Its address can be bookmarked."""
    return _run(request, name, _tool(name).form | dict(request.query_params))


@heavy.post("/sags/{name}")
def upload_to_sag_tool(
    request: Request, name: str, form: Fields, file: MaybeFile = None, second: MaybeFile = None
) -> Response:
    first, other = _chosen(file), _chosen(second)
    if _tool(name).needs_file and not first:
        return _page(request, name, form, 422, errors=[InputError("Choose a file.", field="file")])
    return _run(request, name, form, first, other)


def _tool(name: str) -> Tool:
    if name not in _TOOLS:
        raise Problem("There is nothing at this address.", status=404)
    return _TOOLS[name]


def _chosen(file: UploadFile | None) -> Upload | None:
    return upload_of(file) if file and (file.filename or file.size) else None


def _run(
    request: Request,
    name: str,
    form: Mapping[str, str],
    file: Upload | None = None,
    second: Upload | None = None,
) -> Response:
    try:
        outcome = _tool(name).run(Submission(form, language_of(request), file, second))
    except REFUSALS as error:
        faults = faults_of(error)
        for fault in faults:
            fault.field = "second" if fault.field == "events" else fault.field.partition(".")[0]
        return _page(request, name, form, 422, errors=faults)
    if form.get("format") == "csv":
        return csv_download(f"{name}.csv", csv_bytes(outcome.rows()))
    files = {"file": file and file.name, "second": second and second.name}
    notes = [note for upload in (file, second) if upload for note in upload.notes]
    result = outcome.shown() | files | {"notes": notes}
    return _page(request, name, form, result=result, csv=_link(request, outcome))


def _link(request: Request, outcome: Outcome) -> str | None:
    """An upload is gone once it is answered, so its CSV travels in the page if it is small."""
    if request.method == "GET":
        return f"?{request.url.include_query_params(format='csv').query}"
    rows = []
    for count, row in enumerate(outcome.rows()):
        if count * len(row) > _MOST_LINKED_CELLS:
            return None
        rows.append(row)
    return f"data:text/csv;base64,{base64.b64encode(csv_bytes(rows)).decode()}"


def _page(
    request: Request, name: str, form: Mapping[str, str], status: int = 200, **outcome: object
) -> Response:
    values = {"tool": name, "form": form, "defaults": _tool(name).form, "credits": papers.CREDITS}
    return render(
        request,
        f"sags/{name}.html",
        status=status,
        here=None,
        **values | {"result": None} | outcome,
    )
