"""A stamp is a time. What a corridor or a set renews with each change is its version."""

from alembic import op

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    for table in ("corridors", "detector_sets"):
        op.alter_column(table, "stamp", new_column_name="version")
