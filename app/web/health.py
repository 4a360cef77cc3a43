"""Whether the service is up."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel
from sqlalchemy import select

from app.db.secrets import Secret
from app.web.dependencies import Running

router = APIRouter(tags=["Service"])


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz")
def health(context: Running) -> Health:
    """200 while the database answers."""
    with context.database.read() as session:
        session.execute(select(Secret.name).limit(1))
    return Health(status="ok")
