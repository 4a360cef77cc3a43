"""Parameters that many routes take."""

import ipaddress
from dataclasses import replace
from functools import lru_cache
from typing import Annotated

from fastapi import Depends, File, Path, Query, Request, UploadFile
from starlette import datastructures

from app.base.context import Context
from app.base.fields import EXIT_MEANS, LARGEST_ROW_ID, Date
from app.base.files.upload import Upload
from app.base.web.proxies import origin_of
from models.errors import InputError

_ACTING = "peakshift.context"


def running(request: Request) -> Context:
    context: Context = request.scope.get(_ACTING) or request.app.state.context
    return context


def act_as(request: Request, actor: str) -> None:
    request.scope[_ACTING] = replace(running(request), actor=actor)


def throttled_address(request: Request) -> str:
    """Wrong tokens are counted by what their sender cannot have forged."""
    return address_of(origin_of(request).proven)


def address_of(host: str) -> str:
    """An IPv6 subscriber has a whole /64 to choose addresses from, so that counts as one."""
    return _within(host, ipv4_bits=32, ipv6_bits=64).removesuffix("/32")


def network_of(host: str) -> str:
    """The addresses that one household, office or rented server can easily have."""
    return _within(host, ipv4_bits=24, ipv6_bits=48)


@lru_cache(maxsize=1024)
def _within(host: str, ipv4_bits: int, ipv6_bits: int) -> str:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host
    if isinstance(address, ipaddress.IPv6Address):
        # 6to4 gives every IPv4 address a /48 of its own.
        inner = address.ipv4_mapped or address.sixtofour
        if inner is None:
            return str(ipaddress.IPv6Network((int(address), ipv6_bits), strict=False))
        address = inner
    return str(ipaddress.IPv4Network((address, ipv4_bits), strict=False))


def upload_of(file: datastructures.UploadFile | None) -> Upload:
    if file is None or not (file.filename or file.size):
        raise InputError("Choose a file.", field="file")
    name = "".join(filter(str.isprintable, file.filename or ""))[-100:]
    return Upload(name or "file", file.file.read())


# These are asynchronous only to spare FastAPI a trip to its thread pool.
async def _running(request: Request) -> Context:
    return running(request)


async def _form_fields(request: Request) -> dict[str, str]:
    form = await request.form(max_fields=5000, max_part_size=5_000_000)
    return {name: value for name, value in form.items() if isinstance(value, str)}


Running = Annotated[Context, Depends(_running)]
Fields = Annotated[dict[str, str], Depends(_form_fields)]
CorridorId = Annotated[str, Path(alias="id", examples=["tomei-inbound"])]
PathDate = Annotated[Date, Path(description="In the corridor's local time.")]
RowNumber = Annotated[int, Path(ge=1, le=LARGEST_ROW_ID)]
Before = Annotated[
    int | None, Query(ge=1, le=LARGEST_ROW_ID, description="Only ids below this: the next page.")
]
Entry = Annotated[
    str | None, Query(max_length=64, description="An interchange's id. By default, the farthest.")
]
Exit = Annotated[str | None, Query(max_length=80, description=EXIT_MEANS)]
TableFile = Annotated[UploadFile, File(description="CSV, TSV, xlsx, xls, or a zip of them.")]
MaybeFile = Annotated[UploadFile | None, File()]
