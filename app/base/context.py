"""What a service needs from the running program."""

import hashlib
import hmac
import secrets
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from itsdangerous import URLSafeSerializer

from app.base.db.engine import Database
from app.base.db.migrate import migrate
from app.base.db.secrets import keep_first
from app.base.settings import Settings
from models.errors import Message

Clock = Callable[[], datetime]


def system_clock() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True)
class Context:
    """`actor` is who the audit log names for a change. In a job, `report` shows its progress."""

    settings: Settings
    database: Database
    secret_key: str
    now: Clock
    actor: str = "system"
    report: Callable[[Message], None] = lambda _progress: None

    @classmethod
    def open(cls, settings: Settings, now: Clock = system_clock) -> "Context":
        """Connect, bring the schema up to date, and agree on a secret with the other workers."""
        database = Database(settings.database_url, connections=settings.database_connections)
        # Closing drops only idle connections, so none is left open if this fails.
        with closing(database):
            migrate(database)
        if settings.secret_key:
            return cls(settings, database, settings.secret_key.get_secret_value(), now)
        with database.write() as session:
            secret_key = keep_first(session, "secret_key", secrets.token_urlsafe(32))
        return cls(settings, database, secret_key, now)

    def signer(self, purpose: str) -> URLSafeSerializer:
        """What is signed for one purpose is worthless for another."""
        return URLSafeSerializer(
            self.secret_key, salt=purpose, signer_kwargs={"digest_method": hashlib.sha256}
        )

    def keyed_hash(self, purpose: str, text: str) -> str:
        message = f"{purpose}:{text}".encode(errors="replace")
        return hmac.new(self.secret_key.encode(), message, hashlib.sha256).hexdigest()[:32]


@contextmanager
def command_context() -> Iterator[Context]:
    context = replace(Context.open(Settings()), actor="command")
    with closing(context.database):
        yield context
