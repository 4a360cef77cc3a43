"""Whether the service is up and ready."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel
from sqlalchemy import select

from app.base.db.migrate import is_current
from app.base.db.secrets import Secret
from app.base.problems import Problem
from app.base.web.dependencies import Running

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
