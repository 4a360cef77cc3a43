"""The API refuses a query parameter that it does not know, or `?preveiw=true` would publish."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple
from urllib.parse import urlencode

from fastapi import FastAPI, Request
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute, iter_route_contexts
from pydantic import BaseModel
from starlette.datastructures import MutableHeaders, QueryParams
from starlette.types import ASGIApp, Receive, Scope, Send

from app.base.web.errors import error_reply
from app.base.web.languages import language_of
from app.base.web.metrics import ROUTE
from models.errors import InputError


class _Route(NamedTuple):
    path: str
    pattern: re.Pattern[str]
    methods: set[str]
    parameters: set[str]


class KnownParameters:
    """It stands before the routes, which may store a request as a job before they look at it."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix
        self._routes: list[_Route] = []

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope.get("query_string") and (route := self._route_for(scope)):
            query = QueryParams(scope["query_string"])
            unknown = [name for name in query if name not in route.parameters and name != "lang"]
            if unknown:
                scope[ROUTE] = route.path
                app = error_reply(Request(scope), _refusal(unknown[0][:100], route.parameters))
            elif "lang" in query:
                _move_language_to_header(scope, query)
        await app(scope, receive, send)

    def _route_for(self, scope: Scope) -> _Route | None:
        method, path = scope.get("method"), scope["path"]
        if not path.startswith(self._prefix):
            return None
        self._routes = self._routes or list(_routes_of(scope["app"], self._prefix))
        return next(
            (r for r in self._routes if method in r.methods and r.pattern.match(path)), None
        )


def _routes_of(app: FastAPI, prefix: str) -> Iterator[_Route]:
    for route in iter_route_contexts(app.routes):
        if isinstance(route.original_route, APIRoute) and (route.path or "").startswith(prefix):
            names = set(_parameters_of(route.dependant))
            yield _Route(str(route.path), route.path_regex, route.methods or set(), names)


def _parameters_of(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.query_params:
        model = parameter.field_info.annotation
        if isinstance(model, type) and issubclass(model, BaseModel):
            yield from (field.alias or name for name, field in model.model_fields.items())
        else:
            yield parameter.alias
    for dependency in dependant.dependencies:
        yield from _parameters_of(dependency)


def _refusal(name: str, known: set[str]) -> InputError:
    nearest = get_close_matches(name.lower(), [*known, "lang"], n=1, cutoff=0)[0]
    return InputError(
        "There is no query parameter “%(name)s”. The nearest is “%(nearest)s”. "
        "This route takes: %(names)s.",
        field=name,
        name=name,
        nearest=nearest,
        names=", ".join(sorted({*known, "lang"})),
    )


def _move_language_to_header(scope: Scope, query: QueryParams) -> None:
    """A route whose options are one model would refuse `lang`."""
    language, headers = language_of(Request(scope)), MutableHeaders(scope=scope)
    headers["accept-language"] = language.code
    # The language's cookie would outrank the header, and the API reads no other.
    del headers["cookie"]
    others = [pair for pair in query.multi_items() if pair[0] != "lang"]
    scope["query_string"] = urlencode(others).encode()
