"""Keys: a partner's for responses, a feed's for one set's readings, an operator's for all."""

import secrets
from typing import Literal, NamedTuple

from sqlalchemy import Select, bindparam, delete, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.access.schemas import NewPartnerKey, PartnerKey
from app.base.access.tables import PartnerKeyRow
from app.base.access.token import digest
from app.base.context import Context
from app.base.problems import Problem
from models.errors import Message

_PREFIX = "psk_"
_VALID = select(PartnerKeyRow).filter_by(digest=bindparam("digest"), revoked_at=None)


class Grant(NamedTuple):
    """What a key is for."""

    role: Literal["partner", "operator", "feed"]
    set_id: str | None = None


PARTNER, OPERATOR = Grant("partner"), Grant("operator")


def create_key(context: Context, name: str, grant: Grant) -> NewPartnerKey:
    with context.database.write() as session:
        return add_key(context, session, name, grant)


def add_key(context: Context, session: Session, name: str, grant: Grant) -> NewPartnerKey:
    key = _PREFIX + secrets.token_urlsafe(32)
    row = PartnerKeyRow(
        partner=name, digest=digest(key), created_at=context.now(), **grant._asdict()
    )
    session.add(row)
    session.flush()
    summary = Message("Created a key for %(partner)s.", partner=_holder(row))
    audit.log(context, session, "key.created", None, summary)
    return NewPartnerKey(**dict(PartnerKey.model_validate(row)), key=key)


def all_keys(context: Context, grant: Grant) -> list[PartnerKey]:
    with context.database.read() as session:
        rows = session.scalars(_keys_for(grant).order_by(PartnerKeyRow.id))
        return [PartnerKey.model_validate(row) for row in rows]


def revoke_key(context: Context, key_id: int, grant: Grant) -> PartnerKey:
    with context.database.write() as session:
        row = session.scalar(_keys_for(grant).filter_by(id=key_id).with_for_update())
        if row is None:
            raise Problem("There is no such key.", status=404, field="number")
        if row.revoked_at is None:
            row.revoked_at = context.now()
            summary = Message("Revoked a key of %(partner)s.", partner=_holder(row))
            audit.log(context, session, "key.revoked", None, summary)
        return PartnerKey.model_validate(row)


def delete_keys_of_set(session: Session, set_id: str) -> None:
    session.execute(delete(PartnerKeyRow).filter_by(set_id=set_id))


def valid_key(context: Context, key: str) -> PartnerKeyRow | None:
    if not key.startswith(_PREFIX):
        return None
    with context.database.read() as session:
        return session.scalar(_VALID, {"digest": digest(key)})


def is_valid_key(session: Session, key: str) -> bool:
    if not key.startswith(_PREFIX):
        return False
    return session.connection().scalar(_VALID, {"digest": digest(key)}) is not None


def _keys_for(grant: Grant) -> Select[PartnerKeyRow]:
    return select(PartnerKeyRow).filter_by(**grant._asdict())


def _holder(row: PartnerKeyRow) -> str | Message:
    if row.set_id:
        return Message("the feed “%(name)s” of %(set)s", name=row.partner, set=row.set_id)
    is_operator = row.role == OPERATOR.role
    return Message("the operator “%(name)s”", name=row.partner) if is_operator else row.partner
