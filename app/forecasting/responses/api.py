from fastapi import FastAPI, Request, Response

from app.base.access.guards import bearer_of, partner_api
from app.base.db.base import Document
from app.base.web.batching import Batcher
from app.base.web.dependencies import CorridorId, running
from app.base.web.replies import json_reply
from app.forecasting.responses.schemas import Submission, SubmissionReply
from app.forecasting.responses.service import Refusal, Sent, submit_all
from app.forecasting.responses.tables import PARTNER

protected = partner_api("Responses")


def _submit_all(key: tuple[FastAPI, str], batch: list[Sent]) -> list[Document | Refusal]:
    app, corridor_id = key
    return submit_all(app.state.context, corridor_id, batch)


_submit = Batcher[tuple[FastAPI, str], Sent, Document](_submit_all, 64)


@protected.post("/corridors/{id}/responses", response_model=SubmissionReply)
async def post_response(
    request: Request, corridor_id: CorridorId, submission: Submission
) -> Response:
    """Store one person's plan and choice, and get the revised forecast.

    Takes the operator token or a partner's key.
    One response counts for each respondent and planned date. A repeat replaces it, so a
    request is safe to retry. A trip that misses the bottleneck is stored but not counted.
    """
    actor = running(request).actor
    # All operators' keys share the token's respondents.
    source = actor if actor.startswith(PARTNER) else "api"
    sent = Sent(bearer_of(request), source, submission)
    return json_reply(await _submit((request.app, corridor_id), sent))
