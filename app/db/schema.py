"""The whole schema, gathered from each feature's `tables.py`."""

from importlib import import_module

from sqlalchemy import MetaData

from app.db.secrets import Secret
from app.resources import PACKAGE


def all_tables() -> MetaData:
    for path in sorted(PACKAGE.glob("*/tables.py")):
        import_module(f"app.{path.parent.name}.tables")
    return Secret.metadata
