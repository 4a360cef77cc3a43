from fastapi import Request

from app.base.access.guards import operator_api
from app.base.jobs.requests import runner_of
from app.base.web.dependencies import Running
from app.console.jobs.service import JobReply, all_jobs

protected = operator_api("Watching")


@protected.get("/jobs")
def list_jobs(request: Request, context: Running) -> list[JobReply]:
    """Background work that is failing, running or waiting."""
    return all_jobs(context, runner_of(request).kinds)
