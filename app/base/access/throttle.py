"""Checking the operator token, with a limit on wrong guesses from one address."""

import datetime as dt
import hmac
import math
import secrets
from collections.abc import Sequence
from typing import Literal

from sqlalchemy import bindparam, delete, select
from sqlalchemy.orm import Session

from app.base.access.tables import FailureRow
from app.base.access.token import current_digest, digest
from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.base.problems import Problem

Door = Literal["console", "api"]

_WINDOW = dt.timedelta(minutes=15)
_MOST_FAILURES = {"console": 5, "api": 30}
_RECENT_FAILURES = (
    select(FailureRow.failed_at)
    .where(FailureRow.origin == bindparam("origin"), FailureRow.failed_at > bindparam("since"))
    .order_by(FailureRow.failed_at.desc())
)


def is_operator_token(context: Context, token: str, network: str, door: Door) -> bool:
    """Past the limit even the right token is refused, or guessing could simply go on."""
    now, origin = context.now(), context.keyed_hash(door, network)
    with context.database.read() as session:
        failures = _recent_failures(session, origin, now)
        expected = current_digest(context, session)
    if len(failures) >= _MOST_FAILURES[door]:
        wait_s = (failures[_MOST_FAILURES[door] - 1] + _WINDOW - now).total_seconds()
        raise Problem(
            "Too many wrong tokens. Try again in %(minutes)s min.",
            status=429,
            field="token",
            headers={"Retry-After": str(math.ceil(wait_s))},
            minutes=math.ceil(wait_s / 60),
        )
    if hmac.compare_digest(digest(token), expected):
        return True
    # A program that keeps sending one outdated token is not guessing, so that counts once.
    attempt = context.keyed_hash("attempt", token) if door == "api" else secrets.token_hex(8)
    with context.database.write() as session:
        session.execute(delete(FailureRow).where(FailureRow.failed_at <= now - _WINDOW))
        insert_if_absent(session, FailureRow, origin=origin, attempt=attempt, failed_at=now)
    return False


def is_still_operator_token(
    context: Context, session: Session, token: str, network: str, door: Door
) -> bool:
    """It counts no wrong guess, so it is only for a token that has been right before."""
    failures = _recent_failures(session, context.keyed_hash(door, network), context.now())
    is_right = hmac.compare_digest(digest(token), current_digest(context, session))
    return is_right and len(failures) < _MOST_FAILURES[door]


def _recent_failures(session: Session, origin: str, now: dt.datetime) -> Sequence[dt.datetime]:
    values = {"origin": origin, "since": now - _WINDOW}
    return session.connection().scalars(_RECENT_FAILURES, values).all()
