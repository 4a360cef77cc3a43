"""Keys and the audit log, as JSON."""

import datetime as dt
from typing import Self

from pydantic import BaseModel, ConfigDict, Field

from app.base.fields import Line, Schema


class KeyRequest(Schema):
    partner: Line = Field(
        description="Keys with the same name share their respondents, so a key can be renewed.",
        examples=["Route planner"],
    )


class PartnerKey(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: int
    partner: str
    created_at: dt.datetime
    revoked_at: dt.datetime | None


class NewPartnerKey(PartnerKey):
    key: str = Field(description="Shown only this once.")


class NamedKeyRequest(Schema):
    name: Line = Field(description="Who or what will hold it.", examples=["Night shift"])


class NamedKey(BaseModel):
    id: int
    name: str
    created_at: dt.datetime
    revoked_at: dt.datetime | None

    @classmethod
    def of(cls, key: PartnerKey) -> Self:
        return cls(name=key.partner, **dict(key))


class NewNamedKey(NamedKey):
    key: str = Field(description="Shown only this once.")


class AuditEntry(BaseModel):
    id: int
    at: dt.datetime
    actor: str = Field(description="console, api, command or system. A named key adds “:NAME”.")
    action: str
    corridor: str | None
    summary: str
