"""This feature's routers."""

from fastapi import APIRouter

API: tuple[APIRouter, ...] = ()
PAGES: tuple[APIRouter, ...] = ()
