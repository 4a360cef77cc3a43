"""The operator token: taken from the settings, or else generated once and stored as a hash."""

import hashlib
import secrets

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.secrets import Secret, keep_first
from models.errors import InputError, Message

_STORED_AS = "operator_token_sha256"
_STORED = select(Secret.value).filter_by(name=_STORED_AS)


def digest(token: str) -> str:
    """A fast hash is enough, because generated tokens are far too long to guess."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def generate_token_if_absent(context: Context) -> str | None:
    """Returns the token only when it is new. It cannot be read back later."""
    if context.settings.operator_token:
        return None
    token = secrets.token_urlsafe(32)
    with context.database.write() as session:
        return token if keep_first(session, _STORED_AS, digest(token)) == digest(token) else None


def reset_token(context: Context) -> str:
    if context.settings.operator_token:
        raise InputError("PEAKSHIFT_OPERATOR_TOKEN is set. Change it there, and restart.")
    token = secrets.token_urlsafe(32)
    with context.database.write() as session:
        session.merge(Secret(name=_STORED_AS, value=digest(token)))
        audit.log(context, session, "token.reset", None, Message("Reset the operator token."))
    return token


def current_digest(context: Context, session: Session) -> str:
    if context.settings.operator_token:
        return digest(context.settings.operator_token.get_secret_value())
    return session.connection().scalar(_STORED) or ""
