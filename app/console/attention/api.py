from fastapi import Request

from app.base.access.guards import operator_api
from app.base.jobs.requests import runner_of
from app.base.web.dependencies import Running
from app.console.attention.service import Concern, concerns

protected = operator_api("Watching")


@protected.get("/concerns")
def list_concerns(request: Request, context: Running) -> list[Concern]:
    """What needs attention, as at the top of the console's overview."""
    return concerns(context, runner_of(request).kinds)
