"""What the schemas of the four models share."""

import json
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    InstanceOf,
    PlainSerializer,
    WithJsonSchema,
)

from app.base.fields import Schema
from app.sags.limits import check_cells
from models.errors import InputError, Message

T = TypeVar("T")


@cache
def examples() -> dict[str, Any]:
    """By the name of the schema. A test holds each reply to what its request really gets."""
    return dict(json.loads(Path(__file__).with_name("examples.json").read_text("utf-8")))


def _add_example(schema: dict[str, Any], model: type) -> None:
    if model.__name__ in examples():
        schema["examples"] = [examples()[model.__name__]]


class Input(Schema):
    model_config = ConfigDict(json_schema_extra=_add_example)


class Reply(BaseModel):
    model_config = ConfigDict(
        json_schema_extra=_add_example, from_attributes=True, allow_inf_nan=False
    )

    @classmethod
    def of(cls, *sources: object, **values: object) -> Self:
        """Each field from `values`, or else from the first source with such an attribute."""
        for name in cls.model_fields.keys() - values.keys():
            if source := next((each for each in sources if hasattr(each, name)), None):
                values[name] = getattr(source, name)
        return cls.model_validate(values)


def check_length(values: list[T], expected: int, field: str) -> None:
    if len(values) != expected:
        raise InputError(
            "There are %(given)s values here, but %(expected)s are needed.",
            field=field,
            given=len(values),
            expected=expected,
        )


def _check_rectangular(rows: list[list[T]]) -> list[list[T]]:
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                "The rows are ragged: this one has length %(given)s, and the first %(expected)s.",
                field=str(index),
                given=len(row),
                expected=len(rows[0]),
            )
    check_cells(len(rows), len(rows[0]), "")
    return rows


def sized(least: int, most: int) -> Any:  # noqa: ANN401 - Pydantic's own type for a field
    """Stopping at the first fault keeps a million bad cells from making a million errors."""
    return Field(min_length=least, max_length=most, fail_fast=True)


def _listed(value: object) -> object:
    if not isinstance(value, np.ndarray):
        return value
    gaps = np.isnan(value)
    return (np.where(gaps, None, value) if gaps.any() else value).tolist()  # type: ignore[call-overload]


RECTANGULAR = AfterValidator(_check_rectangular)
Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Positive = Annotated[float, Field(ge=1e-6, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]
Seconds = Annotated[float, Field(ge=-1e6, le=1e6)]
Sigma = Annotated[float, Field(ge=1e-9, le=1e6)]
Seed = Annotated[int, Field(ge=0, le=2**63 - 1, description="The same seed gives the same result.")]

Listed = Annotated[list[T], BeforeValidator(_listed)]
# A page translates it, and the API gives it in English.
Note = Annotated[
    InstanceOf[Message], PlainSerializer(str, return_type=str), WithJsonSchema({"type": "string"})
]
Notes = Annotated[
    list[Note], Field(description="What was read from the files, and what was passed over.")
]
