"""Put the application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.middleware.gzip import GZipMiddleware

from app import routes
from app.base.context import Clock, Context, system_clock
from app.base.jobs.processes import JobProcess
from app.base.jobs.queue import keep_scheduled
from app.base.jobs.requests import request_kind
from app.base.jobs.runner import Runner
from app.base.settings import Settings
from app.base.web import health
from app.base.web.api_docs import document_api
from app.base.web.errors import handle_errors
from app.base.web.heavy import ComputePool
from app.base.web.metrics import Observer
from app.base.web.middleware import Guards
from app.base.web.parameters import KnownParameters
from app.base.web.proxies import Proxies
from app.base.web.rendering import STATIC, share_with_templates
from app.console.attention import metrics
from app.forecasting.corridors.calendar import holiday_name, holiday_note
from app.forecasting.forecasts import wording
from app.forecasting.forecasts.levels import level_of, levels_for
from app.forecasting.forecasts.live import TripNow
from app.forecasting.forecasts.replay import Replay
from app.job_kinds import HOURLY_KINDS, JOB_KINDS

__all__ = ["create_app"]

_API = "/api/v1"
_DESCRIPTION = """
A motorway congestion forecast that drivers' responses revise, after Akahane and Katoh.

Quantities carry their unit in their name. Times are ISO 8601 with an offset; input without one
is the corridor's local time. Errors are RFC 9457 problem documents that name the field.
In the examples, the Tomei corridor's capacities, densities and background demand are assumed.
"""


def create_app() -> FastAPI:
    """The ASGI application, set up from the `PEAKSHIFT_*` environment variables."""
    return build_app(Settings())


def build_app(settings: Settings, now: Clock = system_clock) -> FastAPI:
    app = _with_routes()
    app.state.context = Context.open(settings, now)
    app.state.compute_pool = ComputePool(settings.compute_processes, _with_routes)
    app.state.jobs = Runner(app.state.context, (request_kind(_with_routes), *JOB_KINDS))
    app.mount("/static", StaticFiles(directory=STATIC))
    document_api(app)
    app.add_middleware(KnownParameters, prefix=_API)
    app.add_middleware(GZipMiddleware, minimum_size=2000, compresslevel=4)
    app.add_middleware(Guards, max_body_bytes=settings.max_body_bytes)
    app.add_middleware(Replay, context=app.state.context)
    app.add_middleware(Observer)
    app.add_middleware(Proxies, named=settings.named_proxies)
    return app


def _with_routes() -> FastAPI:
    """This much is all that a process of the compute pool, or of a job, needs."""
    app = FastAPI(
        title="Peakshift",
        version=version("peakshift"),
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        lifespan=_lifespan,
        # Its traces would hold addresses and the links to personal plans.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        generate_unique_id_function=lambda route: route.name,
    )
    for router in routes.API:
        app.include_router(router, prefix=_API)
    for router in routes.PAGES:
        app.include_router(router, include_in_schema=False)
    app.include_router(health.router)
    app.include_router(metrics.router)
    share_with_templates(
        holiday_name=holiday_name,
        holiday_note=holiday_note,
        trip_now=TripNow.of,
        level_of=level_of,
        levels_for=levels_for,
        wording=wording,
    )
    handle_errors(app)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    context = app.state.context
    with (
        closing(context.database),
        closing(app.state.compute_pool),
        closing(app.state.jobs),
    ):
        with context.database.write() as session:
            for kind in HOURLY_KINDS:
                keep_scheduled(context, session, kind)
        app.state.jobs.start()
        yield
    JobProcess.end_idle(0)
