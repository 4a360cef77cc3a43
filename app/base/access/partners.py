"""Keys with which partners may submit responses, and do nothing else."""

import secrets

from sqlalchemy import select

from app.base.access import audit
from app.base.access.schemas import KeyRequest, NewPartnerKey, PartnerKey
from app.base.access.tables import PartnerKeyRow
from app.base.access.token import digest
from app.base.context import Context
from app.base.problems import Problem
from models.errors import Message

_PREFIX = "psk_"


def create_key(context: Context, request: KeyRequest) -> NewPartnerKey:
    key = _PREFIX + secrets.token_urlsafe(32)
    row = PartnerKeyRow(partner=request.partner, digest=digest(key), created_at=context.now())
    with context.database.write() as session:
        session.add(row)
        summary = Message("Created a key for %(partner)s.", partner=row.partner)
        audit.log(context, session, "key.created", None, summary)
    return NewPartnerKey(**dict(PartnerKey.model_validate(row)), key=key)


def all_keys(context: Context) -> list[PartnerKey]:
    with context.database.read() as session:
        rows = session.scalars(select(PartnerKeyRow).order_by(PartnerKeyRow.id))
        return [PartnerKey.model_validate(row) for row in rows]


def revoke_key(context: Context, key_id: int) -> PartnerKey:
    with context.database.write() as session:
        row = session.get(PartnerKeyRow, key_id, with_for_update=True)
        if row is None:
            raise Problem("There is no such key.", status=404, field="number")
        if row.revoked_at is None:
            row.revoked_at = context.now()
            summary = Message("Revoked a key of %(partner)s.", partner=row.partner)
            audit.log(context, session, "key.revoked", None, summary)
        return PartnerKey.model_validate(row)


def partner_with_key(context: Context, key: str) -> str | None:
    if not key.startswith(_PREFIX):
        return None
    query = select(PartnerKeyRow.partner).filter_by(digest=digest(key), revoked_at=None)
    with context.database.read() as session:
        return session.scalar(query)
