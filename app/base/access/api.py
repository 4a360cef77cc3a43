from typing import Annotated

from fastapi import Query

from app.base.access import audit, partners
from app.base.access.guards import operator_api
from app.base.access.partners import OPERATOR, PARTNER
from app.base.access.schemas import (
    AuditEntry,
    KeyRequest,
    NamedKey,
    NamedKeyRequest,
    NewNamedKey,
    NewPartnerKey,
    PartnerKey,
)
from app.base.web.dependencies import Before, RowNumber, Running

protected = operator_api("Access")


@protected.get("/partner-keys")
def list_partner_keys(context: Running) -> list[PartnerKey]:
    return partners.all_keys(context, PARTNER)


@protected.post("/partner-keys", status_code=201)
def create_partner_key(context: Running, request: KeyRequest) -> NewPartnerKey:
    """A key that can submit responses and nothing else."""
    return partners.create_key(context, request.partner, PARTNER)


@protected.delete("/partner-keys/{number}")
def revoke_partner_key(context: Running, number: RowNumber) -> PartnerKey:
    """The responses that were sent with it stay."""
    return partners.revoke_key(context, number, PARTNER)


@protected.get("/operator-keys")
def list_operator_keys(context: Running) -> list[NamedKey]:
    return [NamedKey.of(key) for key in partners.all_keys(context, OPERATOR)]


@protected.post("/operator-keys", status_code=201)
def create_operator_key(context: Running, request: NamedKeyRequest) -> NewNamedKey:
    """A key that works as the token does, and puts its name in the audit log."""
    return NewNamedKey.of(partners.create_key(context, request.name, OPERATOR))


@protected.delete("/operator-keys/{number}")
def revoke_operator_key(context: Running, number: RowNumber) -> NamedKey:
    """Whoever signed in with it is signed out."""
    return NamedKey.of(partners.revoke_key(context, number, OPERATOR))


@protected.get("/audit")
def read_audit_log(
    context: Running, before: Before = None, limit: Annotated[int, Query(ge=1, le=1000)] = 100
) -> list[AuditEntry]:
    """Every change by an operator, newest first."""
    return [entry for entry, _ in audit.latest(context, before, limit)]
