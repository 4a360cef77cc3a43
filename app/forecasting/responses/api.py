from fastapi import FastAPI, Request

from app.base.access.guards import operator_api
from app.base.web.batching import Batcher
from app.base.web.dependencies import CorridorId, running
from app.forecasting.responses.schemas import Submission, SubmissionReply
from app.forecasting.responses.service import Refusal, submit_all
from app.forecasting.responses.tables import PARTNER

protected = operator_api("Responses", partners=True)


def _submit_all(
    key: tuple[FastAPI, str], sent: list[tuple[str, Submission]]
) -> list[SubmissionReply | Refusal]:
    app, corridor_id = key
    return submit_all(app.state.context, corridor_id, sent)


_submit = Batcher[tuple[FastAPI, str], tuple[str, Submission], SubmissionReply](_submit_all, 64)


@protected.post("/corridors/{id}/responses")
async def post_response(
    request: Request, corridor_id: CorridorId, submission: Submission
) -> SubmissionReply:
    """Store one person's plan and choice, and get the revised forecast.

    Takes the operator token or a partner's key.
    One response counts for each respondent and planned date. A repeat replaces it, so a
    request is safe to retry. A trip that misses the bottleneck is stored but not counted.
    """
    actor = running(request).actor
    # All operators' keys share the token's respondents.
    source = actor if actor.startswith(PARTNER) else "api"
    return await _submit((request.app, corridor_id), (source, submission))
