"""Parameters that many routes take."""

from typing import Annotated

from fastapi import Depends, Path, Query, Request

from app.context import Context
from app.fields import Date


def running(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


def client_address(request: Request) -> str:
    return request.client.host if request.client else "unknown"


async def _running(request: Request) -> Context:
    # Asynchronous only to spare FastAPI a trip to its thread pool.
    return running(request)


Running = Annotated[Context, Depends(_running)]
CorridorId = Annotated[str, Path(alias="id", examples=["tomei-inbound"])]
PathDate = Annotated[Date, Path(description="In the corridor's local time.")]
Entry = Annotated[
    str | None, Query(max_length=64, description="An interchange's id. By default, the farthest.")
]
