"""This feature's routers."""

from fastapi import APIRouter

from app.measuring.detectors import api, learning_pages, pages

API: tuple[APIRouter, ...] = (api.uploads, api.protected)
PAGES: tuple[APIRouter, ...] = (pages.router, learning_pages.router)
