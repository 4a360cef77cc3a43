"""An address from which readings are fetched."""

import re
from typing import Annotated, Self

import httpx2
from pydantic import AfterValidator, Field, model_validator

from app.base.fields import Schema
from app.measuring.detectors.formats.options import ReadOptions
from models.errors import InputError

_HOST = re.compile(rb"[\w.:-]+")
_LIKE_A_KEY = re.compile(r"(?=[^/]*\d)[^/.]{16,}")


def _check_address(text: str) -> str:
    try:
        url = httpx2.URL(text := text.strip())
        is_valid = (
            url.scheme in ("http", "https")
            and _HOST.fullmatch(url.raw_host)
            and (url.port or 0) in range(2**16)
        )
    except (httpx2.InvalidURL, ValueError):
        is_valid = False
    if not is_valid:
        raise InputError("Give a whole address that begins with http:// or https://.")
    return text


def _check_header_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", text):
        raise InputError("A header’s name is letters, digits and hyphens, such as X-Api-Key.")
    return text


def _check_header_value(text: str) -> str:
    if not re.fullmatch(r"[ -~]+", text := text.strip()):
        raise InputError("Use only ASCII letters, digits and signs.")
    return text


class Source(Schema):
    url: Annotated[str, Field(max_length=2000), AfterValidator(_check_address)] = Field(
        description="A user and password in it are sent as basic authentication."
    )
    header_name: (
        Annotated[str, Field(max_length=100), AfterValidator(_check_header_name)] | None
    ) = Field(default=None, description="Of a header that carries a key.")
    header_value: (
        Annotated[str, Field(max_length=4000), AfterValidator(_check_header_value)] | None
    ) = None
    every_s: int = Field(default=60, ge=10, le=86_400)
    timeout_s: float = Field(default=30, ge=1, le=300, description="For the whole download.")
    options: ReadOptions = Field(default=ReadOptions(), description="If the files do not say.")

    @model_validator(mode="after")
    def _has_a_whole_header(self) -> Self:
        if bool(self.header_name) != bool(self.header_value):
            missing = "header_value" if self.header_name else "header_name"
            raise InputError("This is required.", field=missing)
        return self

    @property
    def shown_address(self) -> str:
        """Without the user, the password, the query, and what looks like a key in the path."""
        url = httpx2.URL(self.url)
        path = _LIKE_A_KEY.sub("…", url.raw_path.decode().partition("?")[0])
        return f"{url.scheme}://{url.netloc.decode()}{path}{'?…' if url.query else ''}"
