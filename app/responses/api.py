from app.operators.guards import operator_api
from app.responses.schemas import Submission, SubmissionReply
from app.responses.service import submit
from app.web.dependencies import CorridorId, Running

protected = operator_api("Responses", partners=True)


@protected.post("/corridors/{id}/responses")
def post_response(
    context: Running, corridor_id: CorridorId, submission: Submission
) -> SubmissionReply:
    """Store one person's plan and choice, and get the revised forecast.

    Takes the operator token or a partner's key.
    One response counts for each respondent and planned date. A repeat replaces it, so a
    request is safe to retry. A trip that misses the bottleneck is stored but not counted.
    """
    return submit(context, corridor_id, submission)
