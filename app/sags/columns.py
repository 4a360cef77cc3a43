"""What the readers of engineers' tables share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from app.base.files.table import Table
from app.base.files.upload import Upload
from models.errors import InputError

LENGTH_UNIT = "(m|km|ft|feet|usft|meters?|metres?)?"
_UNIT_IN_TITLE = re.compile(r"(?<![a-z])(km|kp|kilopost|usft|ft|feet|m|meters?|metres?)(?![a-z])")
_SPELT = {"kp": "km", "kilopost": "km", "feet": "ft"}


def length_unit_of(table: Table, name: str) -> str | None:
    """The unit that a column's title names: m, km, ft or usft."""
    title = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", table.columns[name].title).lower()
    units = _UNIT_IN_TITLE.findall(title.replace("キロポスト", " km "))
    if not units:
        return None
    return "m" if units[-1].startswith("m") else _SPELT.get(units[-1], str(units[-1]))


@contextmanager
def in_file(upload: Upload) -> Iterator[None]:
    """Whatever is wrong with the content is a fault of the file."""
    try:
        yield
    except InputError as error:
        raise error if error.field == "file" else upload.error(error.message) from None


@contextmanager
def renamed(field: str, name: str) -> Iterator[None]:
    """For a second file of one request."""
    try:
        yield
    except InputError as error:
        error.field = name if error.field == field else error.field
        raise
