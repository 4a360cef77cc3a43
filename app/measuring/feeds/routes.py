"""This feature's routers."""

from fastapi import APIRouter

from app.measuring.feeds import api, pages, push_api

API: tuple[APIRouter, ...] = (push_api.router, api.protected, api.uploads)
PAGES: tuple[APIRouter, ...] = (pages.router,)
