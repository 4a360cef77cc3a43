"""Every router. Those in `API` stand under /api/v1, in the order of its documentation."""

from app.base.access import api as operators_api
from app.base.access import pages as operator_pages
from app.console.attention import api as attention_api
from app.console.behaviour import api as behaviour_api
from app.console.behaviour import pages as behaviour_pages
from app.console.behaviour import what_if_pages
from app.console.jobs import api as jobs_api
from app.console.jobs import pages as job_pages
from app.console.moderation import api as moderation_api
from app.console.moderation import pages as moderation_pages
from app.console.reports import api as reports_api
from app.console.reports import pages as report_pages
from app.console.trust import api as trust_api
from app.console.trust import pages as trust_pages
from app.drivers.advice import api as advice_api
from app.drivers.forecasts import pages as forecast_pages
from app.drivers.plans import calendar_pages as plan_calendars
from app.drivers.plans import compare_pages, form_pages, home_pages, result_pages
from app.forecasting.calendars import api as calendars_api
from app.forecasting.calendars import pages as calendar_pages
from app.forecasting.editing import api as corridors_api
from app.forecasting.editing import naming_pages
from app.forecasting.editing import pages as corridor_pages
from app.forecasting.forecasts import api as forecasts_api
from app.forecasting.incidents import api as incidents_api
from app.forecasting.incidents import pages as incident_pages
from app.forecasting.publishing import api as publishing_api
from app.forecasting.publishing import pages as publishing_pages
from app.forecasting.publishing import parameter_pages
from app.forecasting.responses import api as responses_api
from app.forecasting.scenarios import api as scenarios_api
from app.measuring.actuals import api as actuals_api
from app.measuring.actuals import pages as actuals_pages
from app.measuring.detectors import routes as detectors
from app.measuring.feeds import routes as feeds
from app.measuring.history import api as history_api
from app.measuring.history import pages as history_pages
from app.measuring.live import api as live_api
from app.measuring.live import pages as live_pages
from app.sags import routes as sags

API = (
    forecasts_api.public,
    responses_api.protected,
    corridors_api.public,
    corridors_api.protected,
    calendars_api.public,
    calendars_api.protected,
    calendars_api.uploads,
    scenarios_api.public,
    publishing_api.protected,
    publishing_api.uploads,
    reports_api.protected,
    attention_api.protected,
    jobs_api.protected,
    actuals_api.protected,
    trust_api.protected,
    live_api.protected,
    moderation_api.protected,
    operators_api.protected,
    *detectors.API,
    *feeds.API,
    history_api.protected,
    scenarios_api.heavy,
    advice_api.public,
    behaviour_api.protected,
    incidents_api.protected,
    *sags.API,
)
PAGES = (
    forecast_pages.router,
    home_pages.router,
    form_pages.router,
    compare_pages.router,
    result_pages.router,
    plan_calendars.router,
    operator_pages.door,
    operator_pages.router,
    report_pages.router,
    job_pages.router,
    corridor_pages.router,
    calendar_pages.router,
    naming_pages.router,
    publishing_pages.router,
    parameter_pages.router,
    incident_pages.router,
    actuals_pages.router,
    trust_pages.router,
    live_pages.router,
    moderation_pages.router,
    *detectors.PAGES,
    *feeds.PAGES,
    history_pages.router,
    what_if_pages.router,
    behaviour_pages.router,
    *sags.PAGES,
)
