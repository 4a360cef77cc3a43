import datetime as dt

from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document, RowId


class SessionRow(Base):
    """`digest` covers the operator token too, so that a new token ends every session."""

    __tablename__ = "operator_sessions"

    digest: Mapped[str] = mapped_column(primary_key=True)
    expires_at: Mapped[dt.datetime]
    key_id: Mapped[int | None] = mapped_column(RowId)


class FailureRow(Base):
    """A wrong token. `origin` is a keyed hash of the address and the door that was tried."""

    __tablename__ = "failed_attempts"

    origin: Mapped[str] = mapped_column(primary_key=True)
    attempt: Mapped[str] = mapped_column(primary_key=True)
    failed_at: Mapped[dt.datetime] = mapped_column(index=True)


class PartnerKeyRow(Base):
    """A key of any `role`. `partner` is its holder's name, and `set_id` is a feed's set."""

    __tablename__ = "partner_keys"

    id: Mapped[int] = mapped_column(RowId, primary_key=True)
    partner: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[dt.datetime]
    revoked_at: Mapped[dt.datetime | None]
    role: Mapped[str] = mapped_column(server_default="partner")
    set_id: Mapped[str | None]


class AuditRow(Base):
    """`template` and `values` are a message, so that it can be shown in either language."""

    __tablename__ = "audit_log"

    id: Mapped[int] = mapped_column(RowId, primary_key=True)
    at: Mapped[dt.datetime]
    actor: Mapped[str]
    action: Mapped[str]
    corridor_id: Mapped[str | None]
    template: Mapped[str]
    values: Mapped[Document]
