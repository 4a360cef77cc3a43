"""The list of jobs, and the page on which a long request is waited for."""

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.jobs.kinds import REQUEST
from app.base.jobs.requests import runner_of, stored_reply
from app.base.problems import Problem
from app.base.web.dependencies import Running
from app.base.web.rendering import render
from app.console.jobs.service import all_jobs, find_job

router = console_pages()


@router.get("/jobs")
def jobs(request: Request, context: Running) -> Response:
    return render(
        request, "console/jobs/list.html", jobs=all_jobs(context, runner_of(request).kinds)
    )


@router.get("/jobs/{job_id}")
def awaited(request: Request, context: Running, job_id: str) -> Response:
    """Once the job has ended, this is the page that was asked for."""
    job = find_job(context, runner_of(request).kinds[REQUEST], job_id)
    if job is None:
        raise Problem("There is no such job. Ended ones are kept for a day.", status=404)
    if job.state in ("done", "failed"):
        return stored_reply(context, job_id)
    return render(request, "console/jobs/awaited.html", job=job)
