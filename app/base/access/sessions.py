"""Signing in to the console, and out."""

import datetime as dt
import secrets
from dataclasses import replace

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.access.partners import OPERATOR, valid_key
from app.base.access.tables import PartnerKeyRow, SessionRow
from app.base.access.throttle import is_operator_token
from app.base.access.token import current_digest
from app.base.context import Context
from app.base.problems import Problem
from models.errors import Message


def session_length(context: Context) -> dt.timedelta:
    return dt.timedelta(hours=context.settings.session_hours)


def sign_in(context: Context, token: str, network: str) -> str:
    """Takes the token or an operator's key. Returns the new session's key."""
    named = valid_key(context, token)
    named = named if named and named.role == OPERATOR.role else None
    if not (named or is_operator_token(context, token, network, "console")):
        raise Problem("That is not the operator token.", status=401, field="token")
    key, now, context = (
        secrets.token_urlsafe(32),
        context.now(),
        replace(context, actor=_actor(named)),
    )
    with context.database.write() as session:
        session.execute(delete(SessionRow).where(SessionRow.expires_at <= now))
        row = SessionRow(digest=_digest(context, session, key), key_id=named.id if named else None)
        row.expires_at = now + session_length(context)
        session.add(row)
        audit.log(context, session, "session.started", None, Message("Signed in."))
    return key


def signed_in_as(context: Context, key: str) -> str | None:
    """Who the audit log is to name, if the session is valid."""
    with context.database.read() as session:
        row = session.get(SessionRow, _digest(context, session, key))
        if row is None or row.expires_at <= context.now():
            return None
        named = session.get(PartnerKeyRow, row.key_id) if row.key_id else None
    return None if named and named.revoked_at else _actor(named)


def sign_out(context: Context, key: str) -> None:
    with context.database.write() as session:
        session.execute(delete(SessionRow).filter_by(digest=_digest(context, session, key)))


def _actor(named: PartnerKeyRow | None) -> str:
    return f"console:{named.partner}" if named else "console"


def _digest(context: Context, session: Session, key: str) -> str:
    return context.keyed_hash("session", f"{current_digest(context, session)}:{key}")
