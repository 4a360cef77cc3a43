"""A corridor learns how far to believe its responses.

Parameters that were stated stay so. A corridor that states neither `alpha_max` nor `gamma` starts
with little trust, and learns from its stored dates when the server next runs.
"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("corridors", sa.Column("earned", sa.Text(), nullable=True))
    op.create_table(
        "trust_evidence",
        sa.Column("corridor_id", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("grounds", sa.Text(), nullable=False),
        sa.Column("respondents", sa.Integer(), nullable=False),
        sa.Column("evidence", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["corridor_id"], ["corridors.id"], name="fk_trust_evidence_corridor_id"
        ),
        sa.PrimaryKeyConstraint("corridor_id", "date", name="pk_trust_evidence"),
    )
