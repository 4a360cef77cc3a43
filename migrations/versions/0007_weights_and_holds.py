"""Networks share a weight, groups of answers can be held, and large moves are noted.

Responses that are already stored keep their full weight: their networks are not known.
"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_INDEXES = {
    "network": (["network", "corridor_id", "planned_date"], "network IS NOT NULL"),
    "web": (["corridor_id", "planned_date", "id"], "network IS NOT NULL"),
    "moved_in": (
        ["corridor_id", "chosen_date", "status", "network"],
        "chosen_date != planned_date",
    ),
    "hold": (["hold_id", "status"], "hold_id IS NOT NULL"),
}


def upgrade() -> None:
    op.add_column("responses", sa.Column("network", sa.Text(), nullable=True))
    op.add_column("responses", sa.Column("weight", sa.Double(), nullable=False, server_default="1"))
    op.add_column("responses", sa.Column("first_id", _ROW_ID, nullable=True))
    op.add_column("responses", sa.Column("hold_id", _ROW_ID, nullable=True))
    for name, (columns, only) in _INDEXES.items():
        where = sa.text(f"ended_at IS NULL AND {only}")
        op.create_index(
            f"ix_responses_{name}", "responses", columns, sqlite_where=where, postgresql_where=where
        )
    op.add_column(
        "response_counts", sa.Column("weight", sa.Double(), nullable=False, server_default="0")
    )
    op.execute("UPDATE response_counts SET weight = responses")
    op.execute("UPDATE corridors SET recent = '[]'")

    op.create_table(
        "holds",
        sa.Column("id", _ROW_ID, nullable=False),
        sa.Column("corridor_id", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("hour", sa.Integer(), nullable=False),
        sa.Column("hours", sa.Integer(), nullable=False),
        sa.Column("to_hour", sa.Integer(), nullable=False),
        sa.Column("honest_share", sa.Double(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("released_at", sa.DateTime(timezone=True), nullable=True),
        _of_a_corridor("holds"),
        sa.PrimaryKeyConstraint("id", name="pk_holds"),
    )
    op.create_index("ix_holds_corridor_id_date", "holds", ["corridor_id", "date"])
    op.create_table(
        "large_moves",
        sa.Column("corridor_id", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        _of_a_corridor("large_moves"),
        sa.PrimaryKeyConstraint("corridor_id", "date", name="pk_large_moves"),
    )


def _of_a_corridor(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["corridor_id"], ["corridors.id"], name=f"fk_{table}_corridor_id"
    )
