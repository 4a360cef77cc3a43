"""Secrets that are generated once and shared by all workers."""

from sqlalchemy.orm import Mapped, Session, mapped_column

from app.base.db.base import Base, insert_if_absent


class Secret(Base):
    __tablename__ = "secrets"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


def keep_first(session: Session, name: str, candidate: str) -> str:
    """Store the candidate unless another process came first. Returns the value that holds."""
    insert_if_absent(session, Secret, name=name, value=candidate)
    return session.get_one(Secret, name).value
