"""A few plans for each device, and when a corridor last changed."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column(
        "devices", sa.Column("plans_in_a_row", sa.Integer(), nullable=False, server_default="1")
    )
    op.add_column("corridors", sa.Column("changed_at", sa.DateTime(timezone=True), nullable=True))
