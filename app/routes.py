"""Every router. Those in `API` stand under /api/v1, in the order of its documentation."""

from app.actuals import api as actuals_api
from app.actuals import pages as actuals_pages
from app.behaviour import routes as behaviour
from app.corridors import api as corridors_api
from app.corridors import pages as corridor_pages
from app.detectors import routes as detectors
from app.forecasts import api as forecasts_api
from app.forecasts import pages as forecast_pages
from app.moderation import api as moderation_api
from app.moderation import pages as moderation_pages
from app.operators import api as operators_api
from app.operators import pages as operator_pages
from app.plans import compare_pages, form_pages, home_pages, result_pages
from app.publishing import api as publishing_api
from app.publishing import pages as publishing_pages
from app.publishing import parameter_pages
from app.reports import api as reports_api
from app.reports import pages as report_pages
from app.responses import api as responses_api
from app.sags import routes as sags
from app.scenarios import api as scenarios_api

API = (
    forecasts_api.public,
    responses_api.protected,
    corridors_api.public,
    corridors_api.protected,
    scenarios_api.public,
    publishing_api.protected,
    publishing_api.uploads,
    reports_api.protected,
    actuals_api.protected,
    moderation_api.protected,
    operators_api.protected,
    *detectors.API,
    *behaviour.API,
    *sags.API,
)
PAGES = (
    forecast_pages.router,
    home_pages.router,
    form_pages.router,
    compare_pages.router,
    result_pages.router,
    operator_pages.door,
    operator_pages.router,
    report_pages.router,
    corridor_pages.router,
    publishing_pages.router,
    parameter_pages.router,
    actuals_pages.router,
    moderation_pages.router,
    *detectors.PAGES,
    *behaviour.PAGES,
    *sags.PAGES,
)
