"""Advice travels with its reader, signed, so that asking for it stores nothing."""

from itsdangerous import BadData, URLSafeSerializer

from app.base.context import Context
from app.base.db.base import Document
from app.forecasting.corridors.corridor import Corridor
from models.errors import InputError


def receipt_for(context: Context, corridor: Corridor, entry: str, advice: Document) -> str:
    return _signer(context, corridor, entry).dumps(advice)


def advice_in(
    context: Context, corridor: Corridor, entry: str, receipt: str | None
) -> Document | None:
    try:
        return None if receipt is None else dict(_signer(context, corridor, entry).loads(receipt))
    except BadData:
        raise InputError(
            "This is not a receipt of advice for this corridor and entry.", field="advice_receipt"
        ) from None


def _signer(context: Context, corridor: Corridor, entry: str) -> URLSafeSerializer:
    return context.signer(f"advice:{corridor.id}:{entry}")
