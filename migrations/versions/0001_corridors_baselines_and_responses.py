"""Corridors, baselines and responses."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "corridors",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text(), nullable=False),
        sa.Column("parameters", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_corridors")),
    )
    op.create_table(
        "devices",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("planned_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("plan_key", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_devices")),
    )
    op.create_table(
        "secrets",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_secrets")),
    )
    op.create_table(
        "baselines",
        sa.Column("corridor_id", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("definition", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("parameters", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("example", sa.Boolean(), nullable=False),
        sa.Column("published_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["corridor_id"], ["corridors.id"], name=op.f("fk_baselines_corridor_id")
        ),
        sa.PrimaryKeyConstraint("corridor_id", "date", name=op.f("pk_baselines")),
    )
    op.create_table(
        "response_counts",
        sa.Column("corridor_id", sa.Text(), nullable=False),
        sa.Column("planned_date", sa.Date(), nullable=False),
        sa.Column("entry", sa.Text(), nullable=False),
        sa.Column("planned_slot", sa.Integer(), nullable=False),
        sa.Column("chosen_date", sa.Date(), nullable=False),
        sa.Column("chosen_slot", sa.Integer(), nullable=False),
        sa.Column("responses", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["corridor_id"], ["corridors.id"], name=op.f("fk_response_counts_corridor_id")
        ),
        sa.PrimaryKeyConstraint(
            "corridor_id",
            "planned_date",
            "entry",
            "planned_slot",
            "chosen_date",
            "chosen_slot",
            name=op.f("pk_response_counts"),
        ),
    )
    with op.batch_alter_table("response_counts", schema=None) as batch_op:
        batch_op.create_index(
            batch_op.f("ix_response_counts_corridor_id_chosen_date_planned_date"),
            ["corridor_id", "chosen_date", "planned_date"],
            unique=False,
        )

    op.create_table(
        "responses",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("corridor_id", sa.Text(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("respondent", sa.Text(), nullable=True),
        sa.Column("plan_key", sa.Text(), nullable=True),
        sa.Column("entry", sa.Text(), nullable=False),
        sa.Column("exit", sa.Text(), nullable=False),
        sa.Column("planned_date", sa.Date(), nullable=False),
        sa.Column("planned_slot", sa.Integer(), nullable=False),
        sa.Column("chosen_date", sa.Date(), nullable=True),
        sa.Column("chosen_slot", sa.Integer(), nullable=True),
        sa.Column("shown_min", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("previous_access_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("visits", sa.Integer(), nullable=True),
        sa.Column("referrer", sa.Text(), nullable=True),
        sa.Column("address_hash", sa.Text(), nullable=True),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("ending", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["corridor_id"], ["corridors.id"], name=op.f("fk_responses_corridor_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_responses")),
    )
    with op.batch_alter_table("responses", schema=None) as batch_op:
        batch_op.create_index(
            "ix_responses_address",
            ["address_hash", "corridor_id", "planned_date", "status"],
            unique=False,
            sqlite_where=sa.text("ended_at IS NULL"),
            postgresql_where=sa.text("ended_at IS NULL"),
        )
        batch_op.create_index(
            "ix_responses_date", ["corridor_id", "planned_date", "id"], unique=False
        )
        batch_op.create_index(batch_op.f("ix_responses_plan_key"), ["plan_key"], unique=False)
        batch_op.create_index(
            "uq_responses_voice",
            ["respondent", "source", "corridor_id", "planned_date"],
            unique=True,
            sqlite_where=sa.text("ended_at IS NULL"),
            postgresql_where=sa.text("ended_at IS NULL"),
        )
