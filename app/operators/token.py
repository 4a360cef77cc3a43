"""The operator token: taken from the settings, or else generated once and stored as a hash."""

import hashlib
import hmac
import secrets

from app.context import Context
from app.db.secrets import Secret, keep_first

_STORED_AS = "operator_token_sha256"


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


def is_operator_token(context: Context, token: str) -> bool:
    return hmac.compare_digest(digest(token), _current_digest(context))


def _current_digest(context: Context) -> str:
    if context.settings.operator_token:
        return digest(context.settings.operator_token.get_secret_value())
    with context.database.read() as session:
        stored = session.get(Secret, _STORED_AS)
        return stored.value if stored else ""
