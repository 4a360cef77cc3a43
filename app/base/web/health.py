"""Whether the service is up and ready, and its metrics."""

from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel
from sqlalchemy import select

from app.base.db.migrate import is_current
from app.base.db.secrets import Secret
from app.base.problems import Problem
from app.base.web.dependencies import Running
from app.base.web.metrics import exposition

router = APIRouter(tags=["Service"])


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz")
def health(context: Running) -> Health:
    """200 while the database answers."""
    with context.database.read() as session:
        session.execute(select(Secret.name).limit(1))
    return Health(status="ok")


@router.get("/readyz")
def readiness(context: Running) -> Health:
    """200 while the database answers and has this release's schema. For load balancers."""
    if not is_current(context.database):
        raise Problem(
            "A newer release of Peakshift has used this database. Upgrade to open it.",
            status=503,
            headers={"Retry-After": "30"},
        )
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> PlainTextResponse:
    """For Prometheus: requests, summed over the workers, and what needs an operator."""
    return PlainTextResponse(
        exposition() + generate_latest(request.app.state.gauges), media_type=CONTENT_TYPE_LATEST
    )
