"""Advice travels with its reader, signed, so that asking for it stores nothing."""

from itsdangerous import BadData, URLSafeSerializer

from app.base.context import Context
from app.base.db.base import Document
from app.forecasting.corridors.road import Road
from models.errors import InputError


def receipt_for(context: Context, road: Road, entry: str, advice: Document) -> str:
    return _signer(context, road, entry).dumps(advice)


def advice_in(context: Context, road: Road, entry: str, receipt: str | None) -> Document | None:
    try:
        return None if receipt is None else dict(_signer(context, road, entry).loads(receipt))
    except BadData:
        raise InputError(
            "This is not a receipt of advice for this corridor and entry.", field="advice_receipt"
        ) from None


def _signer(context: Context, road: Road, entry: str) -> URLSafeSerializer:
    return context.signer(f"advice:{road.id}:{entry}")
