from app.base.access.guards import operator_api
from app.base.web.dependencies import CorridorId, Running
from app.console.trust.schemas import TrustReply
from app.console.trust.service import trust_report
from app.forecasting.corridors.service import load_corridor

protected = operator_api("Judging")


@protected.get("/corridors/{id}/trust")
def read_trust(context: Running, corridor_id: CorridorId) -> TrustReply:
    """How far responses are believed, on what evidence, and whether they have helped."""
    with context.database.read() as session:
        return trust_report(session, load_corridor(session, corridor_id), context.now())
