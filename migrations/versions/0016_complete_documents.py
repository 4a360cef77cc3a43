"""Documents about detectors and feeds get the keys that were added after they were stored."""

from collections.abc import Callable
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"

Document = dict[str, Any]
# No carriageway, the whole road, no single detector and no ramp.
_PLAIN_STATION = ["", "", False, False]


def upgrade() -> None:
    # Until there were feeds, every set was imported.
    _rewrite("detector_sets", "id", "summary", _with({"heading": "", "is_imported": True}))
    _rewrite("detector_stations", "set_id", "posts", _as_lists)
    batch = {"passed_over": 0, "faults": [], "run_of_faults": {}}
    _rewrite("feeds", "set_id", "last_batch", _with(batch))
    _rewrite("live_states", "corridor_id", "lessons", _with({"faulty_km": []}))
    imports = sa.column("kind") == "import"
    _rewrite("jobs", "id", "arguments", _with({"far_posts": False}), imports)


def _with(defaults: Document) -> Callable[[Document], Document]:
    return lambda document: defaults | document


def _as_lists(posts: Document) -> Document:
    return {
        name: each if isinstance(each, list) else [each, *_PLAIN_STATION]
        for name, each in posts.items()
    }


def _rewrite(
    name: str,
    key: str,
    column: str,
    change: Callable[[Document], Document],
    *only: sa.ColumnElement[bool],
) -> None:
    connection = op.get_bind()
    table = sa.table(name, sa.column(key), sa.column(column, sa.JSON(none_as_null=True)))
    for row_key, document in connection.execute(sa.select(table).where(*only)).all():
        if document is not None:
            own = table.update().where(table.c[key] == row_key)
            connection.execute(own.values({column: change(document)}))
