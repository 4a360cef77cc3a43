from fastapi import Request
from pydantic import BaseModel, ConfigDict

from app.base.access.guards import operator_api
from app.base.jobs.requests import runner_of
from app.base.web.dependencies import Running
from app.console.attention.service import Kind, concerns

protected = operator_api("Watching")


class ConcernReply(BaseModel):
    model_config = ConfigDict(title="Concern")

    kind: Kind
    subject: str
    summary: str


@protected.get("/concerns")
def list_concerns(request: Request, context: Running) -> list[ConcernReply]:
    """What needs attention, as at the top of the console's overview."""
    return [
        ConcernReply(kind=each.kind, subject=each.subject, summary=str(each.message))
        for each in concerns(context, runner_of(request).kinds)
    ]
