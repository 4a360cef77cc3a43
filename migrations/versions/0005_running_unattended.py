"""Background jobs."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_DOCUMENT = sa.JSON(none_as_null=True)
_INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    _add_jobs()
    _add_following()
    _add_recent_readings()
    _add_feeds()
    _add_roles_to_keys()


def _add_jobs() -> None:
    op.create_table(
        "jobs",
        sa.Column("id", sa.Text(), primary_key=True),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("arguments", _DOCUMENT, nullable=False),
        sa.Column("due_at", _INSTANT, index=True),
        sa.Column("lease", sa.Text()),
        sa.Column("leased_until", _INSTANT, index=True),
        sa.Column("starts", sa.Integer(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("has_written", sa.Boolean(), nullable=False),
        sa.Column("progress", _DOCUMENT),
        sa.Column("error", _DOCUMENT),
        sa.Column("changed_at", _INSTANT, nullable=False),
        sa.UniqueConstraint("kind", "subject"),
    )
    op.create_table(
        "job_parts",
        sa.Column(
            "job_id", sa.Text(), sa.ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True
        ),
        sa.Column("name", sa.Text(), primary_key=True),
        sa.Column("number", sa.Integer(), primary_key=True),
        sa.Column("data", sa.LargeBinary(), nullable=False),
    )


def _set_key() -> sa.Column[str]:
    owner = sa.ForeignKey("detector_sets.id", ondelete="CASCADE")
    return sa.Column("set_id", sa.Text(), owner, primary_key=True)


def _add_roles_to_keys() -> None:
    op.add_column(
        "partner_keys", sa.Column("role", sa.Text(), nullable=False, server_default="partner")
    )
    op.add_column("partner_keys", sa.Column("set_id", sa.Text()))
    op.add_column(
        "operator_sessions", sa.Column("key_id", sa.BigInteger().with_variant(sa.Integer, "sqlite"))
    )


def _add_feeds() -> None:
    op.create_table(
        "detector_stations",
        _set_key(),
        sa.Column("posts", _DOCUMENT, nullable=False),
        sa.Column("sites", _DOCUMENT, nullable=False),
    )
    op.create_table(
        "feeds",
        _set_key(),
        sa.Column("last_batch", _DOCUMENT),
        sa.Column("refusal", _DOCUMENT),
        sa.Column("refused_at", _INSTANT),
        sa.Column("refusals", sa.Integer(), nullable=False),
    )
    op.create_table(
        "feed_sources",
        _set_key(),
        sa.Column("source", _DOCUMENT, nullable=False),
        sa.Column("validators", _DOCUMENT, nullable=False),
        sa.Column("set_at", _INSTANT, nullable=False),
        sa.Column("tried_at", _INSTANT),
        sa.Column("next_at", _INSTANT, nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("failure", _DOCUMENT),
    )


def _add_recent_readings() -> None:
    op.create_table(
        "detector_hours",
        _set_key(),
        sa.Column("hour", sa.Integer(), primary_key=True),
        sa.Column("records", sa.LargeBinary(), nullable=False),
        sa.Column("added", sa.Integer(), nullable=False),
        sa.Column("changed_at", _INSTANT, nullable=False),
    )
    op.create_table(
        "detector_arrivals",
        _set_key(),
        sa.Column("posts", _DOCUMENT, nullable=False),
        sa.Column("first_min", sa.Integer()),
        sa.Column("last_min", sa.Integer()),
        sa.Column("measured_until", _INSTANT),
        sa.Column("started_at", _INSTANT, nullable=False),
        sa.Column("arrived_at", _INSTANT, nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
    )


def _add_following() -> None:
    def corridor() -> sa.Column[str]:
        return sa.Column("corridor_id", sa.Text(), sa.ForeignKey("corridors.id"), primary_key=True)

    op.add_column("corridors", sa.Column("measured_until", _INSTANT))
    for table in ("baselines", "actuals"):
        op.add_column(
            table, sa.Column("automatic", sa.Boolean(), nullable=False, server_default=sa.false())
        )
    op.create_table(
        "following",
        corridor(),
        sa.Column(
            "set_id",
            sa.Text(),
            sa.ForeignKey("detector_sets.id", ondelete="CASCADE"),
            nullable=False,
            index=True,
        ),
        sa.Column("days_ahead", sa.Integer(), nullable=False),
        sa.Column("since", sa.Date(), nullable=False),
        sa.Column("upkeep", _DOCUMENT, nullable=False),
    )
    op.create_table(
        "live_states",
        corridor(),
        sa.Column("sighting", _DOCUMENT),
        sa.Column("lessons", _DOCUMENT),
        sa.Column("expected_min", sa.Double()),
        sa.Column("measured_min", sa.Double()),
    )
    op.create_table(
        "lead_forecasts",
        corridor(),
        sa.Column("date", sa.Date(), primary_key=True),
        sa.Column("entry", sa.Text(), nullable=False),
        sa.Column("exit", sa.Text(), nullable=False),
        sa.Column("minutes", _DOCUMENT, nullable=False),
    )
