"""Signing in to the console, and out."""

import datetime as dt
import secrets

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.access.tables import SessionRow
from app.base.access.throttle import is_operator_token
from app.base.access.token import current_digest
from app.base.context import Context
from app.base.problems import Problem
from models.errors import Message


def session_length(context: Context) -> dt.timedelta:
    return dt.timedelta(hours=context.settings.session_hours)


def sign_in(context: Context, token: str, network: str) -> str:
    """Returns the new session's key."""
    if not is_operator_token(context, token, network, "console"):
        raise Problem("That is not the operator token.", status=401, field="token")
    key, now = secrets.token_urlsafe(32), context.now()
    with context.database.write() as session:
        session.execute(delete(SessionRow).where(SessionRow.expires_at <= now))
        expires_at = now + session_length(context)
        session.add(SessionRow(digest=_digest(context, session, key), expires_at=expires_at))
        audit.log(context, session, "session.started", None, Message("Signed in."))
    return key


def is_signed_in(context: Context, key: str) -> bool:
    with context.database.read() as session:
        row = session.get(SessionRow, _digest(context, session, key))
        return row is not None and row.expires_at > context.now()


def sign_out(context: Context, key: str) -> None:
    with context.database.write() as session:
        session.execute(delete(SessionRow).filter_by(digest=_digest(context, session, key)))


def _digest(context: Context, session: Session, key: str) -> str:
    return context.keyed_hash("session", f"{current_digest(context, session)}:{key}")
