"""The log of every change that an operator makes."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.access.schemas import AuditEntry
from app.base.access.tables import AuditRow
from app.base.context import Context
from app.base.db.messages import message_as_json, message_from_json
from models.errors import Message


def log(
    context: Context, session: Session, action: str, corridor_id: str | None, summary: Message
) -> None:
    """Call it in the change's own transaction, so that both are stored or neither."""
    session.add(
        AuditRow(
            at=context.now(),
            actor=context.actor,
            action=action,
            corridor_id=corridor_id,
            **message_as_json(summary),
        )
    )


def latest(context: Context, before: int | None, limit: int) -> list[tuple[AuditEntry, Message]]:
    query = select(AuditRow).order_by(AuditRow.id.desc()).limit(limit)
    with context.database.read() as session:
        rows = session.scalars(query.where(AuditRow.id < before) if before else query).all()
    summaries = [
        message_from_json({"template": row.template, "values": row.values}) for row in rows
    ]
    return [
        (
            AuditEntry(
                id=row.id,
                at=row.at,
                actor=row.actor,
                action=row.action,
                corridor=row.corridor_id,
                summary=str(summary),
            ),
            summary,
        )
        for row, summary in zip(rows, summaries, strict=True)
    ]
