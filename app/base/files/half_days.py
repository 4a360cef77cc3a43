"""A twelve-hour clock whose AM or PM has a column of its own."""

from app.base.files.table import Table

_TWELVE_HOURS = r"(0?[1-9]|1[0-2])(:\d\d){0,2}"


def with_half_days(table: Table, name: str) -> Table:
    """Beside a clock that runs to 24, such a column says nothing new."""
    if "half" not in table or name not in table or not table.matches(name, _TWELVE_HOURS).all():
        return table
    table.require("half")
    pairs = zip(table.texts(name), table.texts("half"), strict=True)
    return table.with_texts(name, [f"{a} {b}" if b.isascii() else b + a for a, b in pairs])
