"""A response keeps the untrusted proxy that brought it, and for whom that claimed to forward."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    for name in ("proxy", "claimed_address_hash", "claimed_network"):
        op.add_column("responses", sa.Column(name, sa.Text(), nullable=True))
    where = sa.text("ended_at IS NULL AND proxy IS NOT NULL")
    op.create_index(
        "ix_responses_proxy",
        "responses",
        ["planned_date", "proxy"],
        sqlite_where=where,
        postgresql_where=where,
    )
