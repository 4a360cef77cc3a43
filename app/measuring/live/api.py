import datetime as dt

from fastapi import Request

from app.base.access.guards import operator_api
from app.base.fields import Date
from app.base.jobs.requests import as_job, runner_of
from app.base.web.dependencies import CorridorId, Running
from app.forecasting.forecasts.pending import being_renewed
from app.measuring.live import service
from app.measuring.live.renewing import renew
from app.measuring.live.schemas import Following, FollowingRequest
from models.errors import Message

protected = operator_api("Following")
_PATIENCE_S = 60


@protected.put("/corridors/{id}/following")
def put_following(
    request: Request, context: Running, corridor_id: CorridorId, wanted: FollowingRequest
) -> Following:
    """Keep dates published from a set's history, today's corrected, and past ones scored.

    The reply waits up to a minute for the first dates to be published.
    """
    service.follow(context, corridor_id, wanted)
    runner_of(request).wait_until(lambda: corridor_id not in being_renewed(context), _PATIENCE_S)
    return service.get_following(context, corridor_id)


@protected.get("/corridors/{id}/following")
def get_following(context: Running, corridor_id: CorridorId) -> Following:
    return service.get_following(context, corridor_id)


@protected.delete("/corridors/{id}/following", status_code=204)
def stop_following(context: Running, corridor_id: CorridorId) -> None:
    """The dates that it has published stay."""
    service.stop_following(context, corridor_id)


@protected.post("/corridors/{id}/renewals")
@as_job(Message("Forecasting from history"))
def renew_outdated_dates(
    context: Running, corridor_id: CorridorId, date: Date | None = None
) -> list[dt.date]:
    """Publish again from history the `date`, or all, that are flagged as out of date.

    The reply lists those that were renewed. 409 if none can be.
    """
    return renew(context, corridor_id, date)
