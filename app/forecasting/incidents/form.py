"""A drop in capacity, as it is typed into a form."""

import datetime as dt
from collections.abc import Mapping

from app.base.files.spelling import tidy
from app.base.files.typed import number_or_text
from app.forecasting.incidents.schemas import DropRequest, DropSpan


def span_fields(form: Mapping[str, str], prefix: str = "") -> dict[str, object]:
    """Empty if nothing was typed. A list of bottlenecks always has one chosen, which is no drop."""
    texts = {name: tidy(form.get(prefix + name, "")) for name in DropSpan.model_fields}
    if not any(text for name, text in texts.items() if name != "bottleneck"):
        return {}
    return {
        name: number_or_text(text) if name == "capacity_vph" else text
        for name, text in texts.items()
        if text
    }


def typed_drop(form: Mapping[str, str], date: dt.date | str, prefix: str = "") -> DropRequest:
    reason = form.get("reason", "").strip() or None
    return DropRequest.model_validate(span_fields(form, prefix) | {"date": date, "reason": reason})
