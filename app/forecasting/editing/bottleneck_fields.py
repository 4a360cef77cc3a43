"""The corridor form's bottlenecks.

A ticked box `assumed.FIGURE` holds the text that was assumed, so typing another ends the label.
"""

import re
from typing import Any, get_args

from app.base.files.spelling import tidy
from app.base.files.typed import number_or_text
from app.forecasting.corridors.bottlenecks import SOLE_BOTTLENECK, Assumable, Bottleneck
from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR
from app.forecasting.editing.form_fields import Fields, as_text, flattened, named_part, with_ids

_ASSUMABLE: tuple[str, ...] = get_args(Assumable)


def fields_of(bottleneck: Bottleneck) -> dict[str, str]:
    document = bottleneck.model_dump(exclude_none=True, exclude_unset=True, exclude={"assumed"})
    document["background_vph"] = " ".join(map(as_text, bottleneck.background_vph))
    fields = flattened(document)
    return fields | {
        f"assumed.{name}": fields[name] for name in bottleneck.assumed if name in fields
    }


def in_order_of_travel(rows: list[dict[str, str]], section: Fields) -> list[dict[str, str]]:
    """Those to be removed come last, so that the others' rows are numbered as in the JSON."""
    texts = [section.get("from_km", ""), section.get("to_km", ""), *(r.get("km", "") for r in rows)]
    posts = [post for text in texts if isinstance(post := number_or_text(text), float)]
    if len(posts) == len(texts):
        start, end, *places = posts
        order = sorted(range(len(rows)), key=lambda row: (end - start) * places[row])
        rows = [rows[row] for row in order]
    return sorted(rows, key=lambda row: "remove" in row)


def listed(rows: list[dict[str, str]]) -> list[dict[str, Any]]:
    """As JSON. Without any, an empty one, so that the errors name the fields to fill in."""
    kept = [row for row in rows if "remove" not in row] or [{}]
    documents = [_document(row, is_first=index == 0) for index, row in enumerate(kept)]
    if len(documents) == 1:
        documents[0].setdefault("id", SOLE_BOTTLENECK)
    return with_ids(documents, SOLE_BOTTLENECK)


def _document(row: Fields, *, is_first: bool) -> dict[str, Any]:
    document = named_part(row, "id", "km", "capacity_vph", "through_share")
    document["background_vph"] = _background(row, document.get("capacity_vph"))
    if any(name.startswith("merge.") for name in row):
        document["merge"] = named_part(row, "km", "mainline_capacity_vph", prefix="merge.")
    defaulted = {"background_vph"} if is_first else {"background_vph", "through_share"}
    assumed = [
        name
        for name in _ASSUMABLE
        if (row[name] == row.get(f"assumed.{name}") if name in row else name in defaulted)
    ]
    return document | ({"assumed": assumed} if assumed else {})


def _background(row: Fields, capacity_vph: object) -> list[object]:
    """Left empty, it takes the example's assumed shape, scaled to the capacity."""
    if text := tidy(row.get("background_vph", "")):
        spaced = re.split(r"[,;、]?\s+", text)
        values = spaced if len(spaced) == 24 else re.split(r"[\s,;、]+", text)
        return [number_or_text(value) for value in values if value]
    (example,) = EXAMPLE_CORRIDOR["bottlenecks"]
    is_usable = isinstance(capacity_vph, float) and 0 < capacity_vph <= 100_000
    scale = capacity_vph / example["capacity_vph"] if is_usable else 0
    return [round(scale * vph) for vph in example["background_vph"]]
