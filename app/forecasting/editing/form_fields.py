"""Between a form's flat fields, named by their paths, and the JSON that they stand for."""

import re
from collections.abc import Mapping
from typing import Any

from app.base.files.typed import number_or_text
from app.forecasting.editing.default_names import new_id

Fields = Mapping[str, str]
_NUMERIC = re.compile(r"(km|kmh|vpkm|vph|slot_minutes|share)$")


def flattened(value: object, path: str = "") -> dict[str, str]:
    if not isinstance(value, dict | list):
        return {path: as_text(value)}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    nested = (flattened(part, f"{path}.{name}".lstrip(".")) for name, part in parts)
    return {name: text for each in nested for name, text in each.items()}


def as_text(value: object) -> str:
    return (
        "" if value is False else str(value).removesuffix(".0" if isinstance(value, float) else "")
    )


def rows_of(fields: Fields, table: str) -> list[dict[str, str]]:
    """Each row's own fields, in the order of their numbers."""
    rows: dict[int, dict[str, str]] = {}
    for name, text in fields.items():
        if found := re.fullmatch(rf"{table}\.([0-9]{{1,4}})\.(.+)", name):
            rows.setdefault(int(found[1]), {})[found[2]] = text
    return [rows[number] for number in sorted(rows)]


def part(fields: Fields, *names: str, prefix: str = "") -> dict[str, Any]:
    given = {name: fields[prefix + name] for name in names if prefix + name in fields}
    return {n: number_or_text(t) if _NUMERIC.search(n) else t for n, t in given.items()}


def named_part(fields: Fields, *names: str, prefix: str = "") -> dict[str, Any]:
    name = part(fields, "en", "ja", prefix=f"{prefix}name.")
    return part(fields, *names, prefix=prefix) | {"name": name}


def with_ids(places: list[dict[str, Any]], fallback: str) -> list[dict[str, Any]]:
    """One without an id gets it from its English name, or else its Japanese one."""
    for place in places:
        if "id" not in place:
            name = place["name"].get("en") or place["name"].get("ja", "")
            place["id"] = new_id(name, {other.get("id") for other in places}, fallback)
    return places
