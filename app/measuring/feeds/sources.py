"""An address from which readings are fetched."""

import re
from typing import Annotated, Self

import httpx2
from pydantic import AfterValidator, ConfigDict, Field, model_validator

from app.base.db.base import Document
from app.base.fields import Schema
from app.measuring.detectors.formats.options import ReadOptions
from models.errors import InputError

_HOST = re.compile(rb"[\w.:-]+")
_LIKE_A_KEY = re.compile(r"(?=[^/]*\d)[^/.]{16,}")
ADDRESSES = ("url", "sites_url")
SECRETS = (*ADDRESSES, "header_value", "client_certificate", "client_key")
# It stands for a secret in a backup, and is a valid value, so that any release can open the row.
_LEFT_OUT = "SECRET-LEFT-OUT"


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


_Address = Annotated[str, Field(max_length=2000), AfterValidator(_check_address)]
_Pem = Annotated[str, Field(max_length=50_000)]


class Source(Schema):
    model_config = ConfigDict(hide_input_in_errors=True)

    url: _Address = Field(description="A user and password in it are sent as basic authentication.")
    sites_url: _Address | None = Field(
        default=None, description="Of the publisher's DATEX II site table, to keep in step with."
    )
    header_name: (
        Annotated[str, Field(max_length=100), AfterValidator(_check_header_name)] | None
    ) = Field(default=None, description="Of a header that carries a key.")
    header_value: (
        Annotated[str, Field(max_length=4000), AfterValidator(_check_header_value)] | None
    ) = None
    client_certificate: _Pem | None = Field(
        default=None, description="PEM, with any chain. It may hold the key too."
    )
    client_key: _Pem | None = Field(default=None, description="PEM, without a passphrase.")
    every_s: int = Field(default=60, ge=10, le=86_400)
    timeout_s: float = Field(default=30, ge=1, le=300, description="For the whole download.")
    options: ReadOptions = Field(default=ReadOptions(), description="If the files do not say.")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.header_name) != bool(self.header_value):
            missing = "header_value" if self.header_name else "header_name"
            raise InputError("This is required.", field=missing)
        if self.client_key and not self.client_certificate:
            raise InputError("This is required.", field="client_certificate")
        if self.client_certificate and httpx2.URL(self.url).scheme != "https":
            raise InputError("A client certificate needs an https:// address.", field="url")
        return self

    def __repr_args__(self) -> list[tuple[str, object]]:
        return [("url", shown(self.url))]

    @property
    def left_out(self) -> list[str]:
        """The fields whose secrets were lost to a backup."""
        return [name for name in SECRETS if _LEFT_OUT in (getattr(self, name) or "")]

    @property
    def of_site_table(self) -> "Source | None":
        """The feed's credentials go only to the feed's own server."""
        if not self.sites_url:
            return None
        own, table = httpx2.URL(self.url), httpx2.URL(self.sites_url)
        if not is_same_server(own, table):
            return Source(url=self.sites_url, timeout_s=self.timeout_s)
        table = table.copy_with(userinfo=table.userinfo or own.userinfo)
        return self.model_copy(update={"url": str(table)})


def is_same_server(old: httpx2.URL, new: httpx2.URL) -> bool:
    """A server's https counts as the same as its http, but not the other way round."""
    is_made_secure = (old.port, new.port, new.scheme) == (None, None, "https")
    is_alike = (new.scheme, new.port) == (old.scheme, old.port)
    return new.host == old.host and (is_made_secure or is_alike)


def shown(address: str) -> str:
    """Without the user, the password, the query, and what looks like a key in the path."""
    return _masked(address).replace(f"{_LEFT_OUT}@", "", 1).replace(_LEFT_OUT, "…")


def without_secrets(stored: Document) -> Document:
    """A stored source, for a backup."""
    return stored | {
        name: _masked(value) if name in ADDRESSES else _LEFT_OUT
        for name in SECRETS
        if (value := stored.get(name))
    }


def _masked(address: str) -> str:
    url = httpx2.URL(address)
    user, query = f"{_LEFT_OUT}@" * bool(url.userinfo), f"?{_LEFT_OUT}" * bool(url.query)
    path = _LIKE_A_KEY.sub(_LEFT_OUT, url.raw_path.decode().partition("?")[0])
    return f"{url.scheme}://{user}{url.netloc.decode()}{path}{query}"
