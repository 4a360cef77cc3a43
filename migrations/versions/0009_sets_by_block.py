"""Each block of readings has a summary, and a set keeps what its latest imports replaced."""

import io

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_JSON = sa.JSON(none_as_null=True)
_SETS = sa.table("detector_sets", sa.column("id"), sa.column("summary", _JSON))
_BLOCKS = sa.table(
    "detector_blocks",
    sa.column("set_id"),
    sa.column("number"),
    sa.column("arrays", sa.LargeBinary()),
)


def upgrade() -> None:
    summaries = op.create_table(
        "detector_block_summaries",
        sa.Column("set_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("summary", _JSON, nullable=False),
        sa.ForeignKeyConstraint(
            ["set_id"],
            ["detector_sets.id"],
            name="fk_detector_block_summaries_set_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("set_id", "number", name="pk_detector_block_summaries"),
    )
    op.create_table(
        "detector_past_imports",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("set_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("undone_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("summary", _JSON, nullable=False),
        sa.Column("settings", _JSON, nullable=False),
        sa.ForeignKeyConstraint(
            ["set_id"],
            ["detector_sets.id"],
            name="fk_detector_past_imports_set_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name="pk_detector_past_imports"),
    )
    op.create_table(
        "detector_replaced",
        sa.Column("import_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("arrays", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["import_id"],
            ["detector_past_imports.id"],
            name="fk_detector_replaced_import_id",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("import_id", "number", name="pk_detector_replaced"),
    )
    connection = op.get_bind()
    for set_id, summary in connection.execute(sa.select(_SETS)).all():
        own = _BLOCKS.c.set_id == set_id
        last: dict[str, object] = {"km": [], "last_min": None}
        numbers = sa.select(_BLOCKS.c.number).where(own).order_by(_BLOCKS.c.number)
        for number in connection.scalars(numbers).all():
            block = own & (_BLOCKS.c.number == number)
            last = _summary(connection.scalar(sa.select(_BLOCKS.c.arrays).where(block)))
            connection.execute(
                summaries.insert().values(set_id=set_id, number=number, summary=last)
            )
        # Release 0.1.0 stored neither the posts nor the last time. Its last block has both.
        whole = {"km": last["km"], "last_min": last["last_min"]} | summary
        whole["recent_km"] = whole["km"]
        connection.execute(sa.update(_SETS).where(_SETS.c.id == set_id).values(summary=whole))


def _summary(arrays: bytes) -> dict[str, object]:
    data = io.BytesIO(arrays)
    starts_min, km, values = (np.load(data) for _ in range(3))
    present = np.isfinite(values).any(axis=0)
    flow, speed = values.view(np.uint32).astype(np.uint64)
    bits = (starts_min.astype(np.int64)[:, None] << 32) + np.round(1000 * km).astype(np.int64)
    bits = _mixed(_mixed(bits.view(np.uint64)) ^ (flow << 32 | speed))
    return {
        "digest": int(bits[present].sum()),
        "readings": int(present.sum()),
        "km": km.tolist(),
        "first_min": int(starts_min[0]),
        "last_min": int(starts_min[-1]),
    }


def _mixed(bits: np.ndarray) -> np.ndarray:
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        bits = (bits ^ bits >> shift) * np.uint64(factor)
    return bits
