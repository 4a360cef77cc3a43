"""English and Japanese: choosing one for a request, and writing text and dates in it."""

import datetime as dt
import gettext
import io
from dataclasses import dataclass
from functools import cache
from typing import Protocol

from babel.messages import Catalog, mofile, pofile
from fastapi import Request

from app.base.dates import written_date
from app.base.resources import PACKAGE
from models.errors import Message

COOKIE = "peakshift_language"
NAMES = {"en": "English", "ja": "日本語"}


class Named(Protocol):
    def in_language(self, code: str) -> str: ...


@dataclass(frozen=True)
class Language:
    code: str

    @property
    def translations(self) -> gettext.NullTranslations:
        return _translations(self.code)

    def say(self, text: str | Message, /, **values: object) -> str:
        """Translate an English template and fill it in. A value may be a message or a name."""
        if isinstance(text, Message):
            return self.say(text.template, **text.values)
        return self.translations.gettext(text) % {k: self._said(v) for k, v in values.items()}

    def _said(self, value: object) -> object:
        if isinstance(value, Message):
            return self.say(value)
        return value.in_language(self.code) if hasattr(value, "in_language") else value

    def name(self, name: Named) -> str:
        return name.in_language(self.code)

    def date(self, date: dt.date, form: str = "day") -> str:
        return written_date(date, self.code, form)


def language_of(request: Request) -> Language:
    """The switch decides, then what it was last set to, then the browser's preference."""
    for code in (request.query_params.get("lang"), request.cookies.get(COOKIE)):
        if code in NAMES:
            return Language(code)
    return Language(_preferred(request.headers.get("accept-language", "")))


def _preferred(accept_language: str) -> str:
    best, best_weight = "en", 0.0
    for item in accept_language.lower().replace(" ", "").split(","):
        tag, _, quality = item.partition(";q=")
        code = tag.partition("-")[0]
        try:
            weight = float(quality or 1)
        except ValueError:
            continue
        if code in NAMES and weight > best_weight:
            best, best_weight = code, weight
    return best


@cache
def _translations(code: str) -> gettext.NullTranslations:
    """Compiled in memory, so that there is no build step to forget."""
    merged = Catalog(locale=code, fuzzy=False)
    for path in sorted((PACKAGE / "base" / "locales" / code).glob("*.po")):
        with path.open("rb") as file:
            for message in pofile.read_po(file, locale=code):
                if message.id:
                    merged[message.id] = message
    compiled = io.BytesIO()
    mofile.write_mo(compiled, merged)
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)
