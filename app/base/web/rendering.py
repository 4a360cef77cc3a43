"""Templates to pages."""

import datetime as dt
import hashlib
from functools import cache
from urllib.parse import urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.datastructures import URL, QueryParams

from app.base.resources import PACKAGE, TEMPLATES
from app.base.web import languages
from app.base.web.languages import Language, language_of
from app.base.web.replies import set_cookie

STATIC = PACKAGE / "base" / "web" / "static"
_helpers: dict[str, object] = {}


def share_with_templates(**helpers: object) -> None:
    """Make names available in every template. Call it before the first page is rendered."""
    _helpers.update(helpers)


def render(
    request: Request,
    template: str,
    *,
    status: int | None = None,
    here: URL | None = None,
    **values: object,
) -> HTMLResponse:
    """`here` is where the language switch leads, if that is not the address asked for.

    Unless a `status` is given, it is 422 if there are `errors`.
    """
    status = status or (422 if values.get("errors") else 200)
    language = language_of(request)
    url = here or request.url
    query = [(k, v) for k, v in QueryParams(url.query).multi_items() if k != "lang"]
    path = "/" + url.path.lstrip("/\\")
    switches = {code: f"{path}?{urlencode([*query, ('lang', code)])}" for code in languages.NAMES}
    values = {"errors": [], "switches": switches, "path": path, "request": request} | values
    html = _environment(language.code).get_template(template).render(values)

    response = HTMLResponse(html, status, headers={"Content-Language": language.code})
    if request.query_params.get("lang") == language.code:
        set_cookie(request, response, languages.COOKIE, language.code, dt.timedelta(days=365))
    return response


@cache
def _environment(code: str) -> Environment:
    language = Language(code)
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        extensions=["jinja2.ext.i18n"],
    )
    environment.install_gettext_translations(language.translations, newstyle=True)  # type: ignore[attr-defined]
    environment.filters.update(
        say=language.say, name=language.name, date=language.date, whole=round
    )
    environment.globals.update(
        _helpers, language=code, language_names=languages.NAMES, static=_static_url
    )
    return environment


@cache
def _static_url(name: str) -> str:
    """The fingerprint lets browsers keep the file until it changes."""
    fingerprint = hashlib.blake2b((STATIC / name).read_bytes(), digest_size=5).hexdigest()
    return f"/static/{name}?v={fingerprint}"
