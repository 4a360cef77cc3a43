"""This feature's routers, with those of capacity drops and the public simulation."""

from app.behaviour import api, pages, what_if_pages
from app.incidents import api as incidents_api
from app.scenarios import api as scenarios_api

API = (scenarios_api.heavy, api.public, api.protected, incidents_api.protected)
PAGES = (what_if_pages.router, pages.router)
