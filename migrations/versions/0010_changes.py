"""The table of changes. A corridor and its baselines know the detector set that they rest on.

Earlier releases knew that only of a corridor that follows a set.
"""

import datetime as dt

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

_ROW_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_UNFOLLOWED = "NOT IN (SELECT corridor_id FROM following)"


def upgrade() -> None:
    op.create_table(
        "changes",
        sa.Column("id", _ROW_ID, nullable=False),
        sa.Column("corridor_id", sa.Text(), nullable=True),
        sa.Column("set_id", sa.Text(), nullable=True),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("first_date", sa.Date(), nullable=True),
        sa.Column("last_date", sa.Date(), nullable=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("version_before", sa.Text(), nullable=True),
        sa.Column("version", sa.Text(), nullable=True),
        sa.Column("counts", sa.Text(), nullable=True),
        sa.Column("is_reviewed", sa.Boolean(), nullable=False),
        _of_a_corridor("changes"),
        sa.PrimaryKeyConstraint("id", name="pk_changes"),
    )
    op.create_index("ix_changes_corridor_id_id", "changes", ["corridor_id", "id"])
    pending, columns = sa.text("NOT is_reviewed"), ["corridor_id", "set_id", "kind", "id"]
    op.create_index(
        "ix_changes_pending", "changes", columns, sqlite_where=pending, postgresql_where=pending
    )
    with op.batch_alter_table("corridors") as corridors:
        corridors.drop_column("recent")
        corridors.add_column(sa.Column("set_id", sa.Text(), nullable=True))
    op.add_column("baselines", sa.Column("set_id", sa.Text(), nullable=True))
    op.add_column("baselines", sa.Column("outdated", sa.JSON(none_as_null=True), nullable=True))

    followed = "(SELECT set_id FROM following WHERE following.corridor_id = {})"
    op.execute(f"UPDATE corridors SET set_id = {followed.format('corridors.id')}")  # noqa: S608
    op.execute(
        f"UPDATE baselines SET set_id = {followed.format('baselines.corridor_id')} "  # noqa: S608
        'WHERE CAST(definition AS TEXT) LIKE \'%"measured":%"history":%\''
    )
    # Deleting a followed set used to leave its last readings on the forecast.
    op.execute(f"UPDATE corridors SET measured_until = NULL WHERE id {_UNFOLLOWED}")  # noqa: S608
    op.execute(f"DELETE FROM live_states WHERE corridor_id {_UNFOLLOWED}")  # noqa: S608
    _keep_withdrawals()


def _keep_withdrawals() -> None:
    """A date that following had published, and that has no baseline, was withdrawn."""
    withdrawals = op.create_table(
        "withdrawals",
        sa.Column("corridor_id", sa.Text(), nullable=False),
        sa.Column("date", sa.Date(), nullable=False),
        _of_a_corridor("withdrawals"),
        sa.PrimaryKeyConstraint("corridor_id", "date", name="pk_withdrawals"),
    )
    following = sa.table("following", sa.column("corridor_id"), sa.column("upkeep", sa.JSON()))
    baselines = sa.table("baselines", sa.column("corridor_id"), sa.column("date", sa.Date()))
    connection = op.get_bind()
    standing = set(map(tuple, connection.execute(sa.select(baselines))))
    gone = [
        {"corridor_id": corridor_id, "date": date}
        for corridor_id, upkeep in connection.execute(sa.select(following))
        for date in map(dt.date.fromisoformat, upkeep.get("published", []))
        if (corridor_id, date) not in standing
    ]
    op.bulk_insert(withdrawals, gone)


def _of_a_corridor(table: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["corridor_id"], ["corridors.id"], name=f"fk_{table}_corridor_id"
    )
