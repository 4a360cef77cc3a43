"""Capacity drops, fitted costs, and the advice that each respondent saw."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("responses", sa.Column("advice", sa.JSON(none_as_null=True)))
    op.add_column("responses", sa.Column("answered_min", sa.Double()))
    op.create_table(
        "capacity_drops",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), primary_key=True),
        sa.Column("corridor_id", sa.Text(), sa.ForeignKey("corridors.id"), nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("capacity_vph", sa.Double(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("lifted_at", sa.DateTime(timezone=True)),
    )
    op.create_index("ix_capacity_drops_end", "capacity_drops", ["corridor_id", "ends_at"])
    op.create_table(
        "fitted_costs",
        sa.Column("corridor_id", sa.Text(), sa.ForeignKey("corridors.id"), primary_key=True),
        sa.Column("costs", sa.JSON(none_as_null=True), nullable=False),
    )
