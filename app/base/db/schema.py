"""The whole schema, gathered from each feature's `tables.py`."""

from importlib import import_module

from sqlalchemy import MetaData

from app.base.db.secrets import Secret
from app.base.resources import PACKAGE


def all_tables() -> MetaData:
    for path in sorted(PACKAGE.glob("*/*/tables.py")):
        import_module(f"app.{path.parents[1].name}.{path.parent.name}.tables")
    return Secret.metadata
