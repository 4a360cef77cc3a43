"""What each corridor has learnt from a set's history."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.create_table(
        "learnt",
        sa.Column("corridor_id", sa.Text(), nullable=False),
        sa.Column("set_id", sa.Text(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("about", sa.JSON(), nullable=False),
        sa.Column("arrays", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["corridor_id"], ["corridors.id"], name="fk_learnt_corridor_id", ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["set_id"], ["detector_sets.id"], name="fk_learnt_set_id", ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("corridor_id", "set_id", "part", "number", name="pk_learnt"),
    )
