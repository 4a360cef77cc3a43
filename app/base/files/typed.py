"""Values typed into a form, read as leniently as a file's cells."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from app.base.files.numbers import parse_number
from app.base.files.spelling import BadCell, tidy
from app.base.files.times import parse_moment
from models.errors import InputError

T = TypeVar("T")


def filled(
    form: Mapping[str, str], names: Iterable[str] | None = None, prefix: str = ""
) -> dict[str, str]:
    """The fields that are not blank, of those named or of all."""
    names = form if names is None else names
    return {name: text for name in names if (text := form.get(prefix + name, "").strip())}


def typed(text: str, parse: Callable[[str], T], field: str) -> T:
    if not tidy(text):
        raise InputError("This is required.", field=field)
    try:
        return parse(tidy(text))
    except BadCell as bad:
        raise InputError(bad.message.template, field=field, **bad.message.values) from None


def typed_date(text: str, field: str) -> dt.date:
    return typed(text, parse_moment, field).date()


def number_or_text(text: str) -> float | str:
    """For a schema to check. What is no number stays text, so that the schema names the fault."""
    try:
        return parse_number(tidy(text))
    except BadCell:
        return text
