"""What the forms of a set's pages share."""

from collections.abc import Mapping
from typing import TypeVar

from fastapi import Request, Response
from pydantic import BaseModel

from app.base.files.typed import filled, number_or_text
from app.base.web.rendering import render

Options = TypeVar("Options", bound=BaseModel)


def options_from(schema: type[Options], form: Mapping[str, str], **parsed: object) -> Options:
    texts = filled(form, schema.model_fields)
    numbers = {name: number_or_text(text) for name, text in texts.items() if name.endswith("_km")}
    return schema.model_validate({**texts, **numbers, **parsed})


def set_page(
    request: Request,
    name: str,
    set_id: str,
    form: Mapping[str, str],
    errors: list[object],
    **values: object,
) -> Response:
    values |= {"set_id": set_id, "form": form, "errors": errors}
    return render(request, f"measuring/{name}.html", status=None, here=None, **values)
