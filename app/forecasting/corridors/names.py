"""A name in either language, or both."""

from typing import Self

from pydantic import model_validator

from app.base.fields import Line, Schema
from models.errors import InputError


class Name(Schema):
    """In English, Japanese or both. A page falls back on the one that is given."""

    en: Line | None = None
    ja: Line | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_plain_text(cls, value: object) -> object:
        return {"en": value, "ja": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _needs_one(self) -> Self:
        if not (self.en or self.ja):
            raise InputError("Give a name in English or Japanese.")
        return self

    def in_language(self, code: str) -> str:
        return (self.ja if code == "ja" else self.en) or self.en or self.ja or ""

    def __str__(self) -> str:
        return self.in_language("en")
