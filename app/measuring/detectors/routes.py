"""This feature's routers."""

from fastapi import APIRouter

from app.measuring.detectors import api, calibration_pages, pages, readings_api, readings_pages

API: tuple[APIRouter, ...] = (api.uploads, api.protected, readings_api.protected)
PAGES: tuple[APIRouter, ...] = (pages.router, calibration_pages.router, readings_pages.router)
