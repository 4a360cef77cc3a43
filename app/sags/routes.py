"""This feature's routers."""

from fastapi import APIRouter

from app.sags import api, pages
from app.sags.decomposition import api as decomposition
from app.sags.headway import api as headway
from app.sags.muto import api as muto
from app.sags.oguchi import api as oguchi

API: tuple[APIRouter, ...] = (
    oguchi.small,
    oguchi.files,
    muto.small,
    muto.files,
    decomposition.large,
    decomposition.files,
    headway.small,
    headway.large,
    headway.files,
    api.public,
)
PAGES: tuple[APIRouter, ...] = (pages.light, pages.heavy)
