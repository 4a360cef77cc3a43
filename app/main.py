"""Put the application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.middleware.gzip import GZipMiddleware

from app.context import Clock, Context, system_clock
from app.corridors import api as corridors_api
from app.corridors.public_holidays import holiday_name
from app.forecasts import api as forecasts_api
from app.forecasts import pages as forecast_pages
from app.forecasts.levels import LEVELS, level_of
from app.plans import compare_pages, form_pages, home_pages, result_pages
from app.responses import api as responses_api
from app.scenarios import api as scenarios_api
from app.settings import Settings
from app.web import health
from app.web.api_docs import document_api
from app.web.errors import handle_errors
from app.web.middleware import Guards
from app.web.rendering import STATIC, share_with_templates

__all__ = ["create_app"]

_API_ROUTERS = (
    corridors_api.public,
    corridors_api.protected,
    forecasts_api.public,
    forecasts_api.protected,
    responses_api.protected,
    scenarios_api.public,
)
_PAGE_ROUTERS = (
    forecast_pages.router,
    home_pages.router,
    form_pages.router,
    compare_pages.router,
    result_pages.router,
)
_DESCRIPTION = """
A motorway congestion forecast that drivers' answers revise, after Akahane and Katoh.

Quantities carry their unit in their name. Times are ISO 8601 with an offset; input without one
is the corridor's local time. Errors are RFC 9457 problem documents that name the field.
In the examples, the Tomei corridor's capacities, densities and background demand are assumed.
"""


def create_app() -> FastAPI:
    """The ASGI application, set up from the `PEAKSHIFT_*` environment variables."""
    return build_app(Settings())


def build_app(settings: Settings, now: Clock = system_clock) -> FastAPI:
    context = Context.open(settings, now)

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        yield
        context.database.close()

    app = FastAPI(
        title="Peakshift",
        version=version("peakshift"),
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = context
    for router in _API_ROUTERS:
        app.include_router(router, prefix="/api/v1")
    for router in _PAGE_ROUTERS:
        app.include_router(router, include_in_schema=False)
    app.include_router(health.router)
    app.mount("/static", StaticFiles(directory=STATIC))
    share_with_templates(holiday_name=holiday_name, level_of=level_of, levels=LEVELS)
    document_api(app)
    handle_errors(app)
    app.add_middleware(GZipMiddleware, minimum_size=2000, compresslevel=4)
    app.add_middleware(Guards, max_body_bytes=settings.max_body_bytes)
    return app
