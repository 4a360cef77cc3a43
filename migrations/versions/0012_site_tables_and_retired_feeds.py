"""A feed's site table is fetched, and a feed can be retired."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("feeds", sa.Column("retired_revision", sa.Integer(), nullable=True))
    for column in (
        sa.Column("sites_tried_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("sites_failure", sa.JSON(none_as_null=True), nullable=True),
    ):
        op.add_column("feed_sources", column)
