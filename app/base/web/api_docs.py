"""The OpenAPI document, and a page to explore it that loads nothing from another host."""

import json
from typing import Any

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.openapi.utils import get_openapi
from fastapi.staticfiles import StaticFiles

from app.base.web.errors import PROBLEM_TYPE, ProblemDocument
from app.base.web.middleware import CONTENT_SECURITY_POLICY
from app.base.web.rendering import render

router = APIRouter()


@router.get("/docs")
def docs_page(request: Request) -> Response:
    page = render(request, "base/web/api_docs.html")
    # Swagger UI sets styles on its elements.
    page.headers["Content-Security-Policy"] = CONTENT_SECURITY_POLICY.replace(
        "style-src 'self'", "style-src 'self' 'unsafe-inline'"
    )
    return page


def document_api(app: FastAPI) -> None:
    app.include_router(router, include_in_schema=False)
    app.mount("/docs/assets", StaticFiles(packages=[("fastapi_offline", "static")]))

    def openapi() -> dict[str, Any]:
        app.openapi_schema = app.openapi_schema or _with_problems(
            _with_plain_names(
                get_openapi(
                    title=app.title,
                    version=app.version,
                    description=app.description,
                    routes=app.routes,
                )
            )
        )
        return app.openapi_schema

    app.openapi = openapi  # type: ignore[method-assign]


def _with_plain_names(document: dict[str, Any]) -> dict[str, Any]:
    """A schema keeps its name as input when its reply comes to differ, for generated clients."""
    return dict(json.loads(json.dumps(document).replace('-Input"', '"')))


def _with_problems(document: dict[str, Any]) -> dict[str, Any]:
    """Describe errors as they are really sent, in place of FastAPI's own 422."""
    schemas = document["components"]["schemas"]
    problem = ProblemDocument.model_json_schema(ref_template="#/components/schemas/{model}")
    schemas.update(problem.pop("$defs"), ProblemDocument=problem)
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    content = {PROBLEM_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
    for operations in document["paths"].values():
        for operation in operations.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= {
                "4XX": {"description": "Refused, and nothing was changed.", "content": content},
                "503": {"description": "Busy. Try again after `Retry-After`.", "content": content},
            }
    return document
