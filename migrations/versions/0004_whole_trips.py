"""Several bottlenecks, and travel times that run to an exit."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column(
        "capacity_drops",
        sa.Column("bottleneck", sa.Text(), nullable=False, server_default="bottleneck"),
    )
    op.add_column(
        "responses",
        sa.Column("shown_to_exit", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    with op.batch_alter_table("actuals") as actuals:
        actuals.add_column(sa.Column("exit", sa.Text(), nullable=False, server_default=""))
        actuals.drop_constraint("pk_actuals", type_="primary")
        actuals.create_primary_key("pk_actuals", ["corridor_id", "date", "entry", "exit"])
