"""One voice each: the wait after a device's few new plans, and the ceiling for an address."""

import datetime as dt
import math

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.base.problems import Problem
from app.forecasting.responses.tables import DeviceRow, ResponseRow, Status

# Excluded responses use up the ceiling too, or excluding a burst would invite the next.
_TAKEN = select(func.count()).where(
    ResponseRow.address_hash == bindparam("address"),
    ResponseRow.corridor_id == bindparam("corridor"),
    ResponseRow.planned_date == bindparam("date"),
    ResponseRow.ended_at.is_(None),
    (ResponseRow.status == Status.COUNTED) | (ResponseRow.status == Status.EXCLUDED),
)


class TooSoon(Problem):
    """`plan_key` names the plan that the device has just made, which it may still change."""

    def __init__(self, wait: dt.timedelta, plan_key: str | None) -> None:
        super().__init__(
            "You can make another plan in %(minutes)s min.",
            status=429,
            headers={"Retry-After": str(math.ceil(wait.total_seconds()))},
            minutes=math.ceil(wait.total_seconds() / 60),
        )
        self.plan_key = plan_key


def claim_new_plan(context: Context, session: Session, device_id: str, plan_key: str) -> None:
    """Call it under the device's lock."""
    now, interval = context.now(), dt.timedelta(minutes=context.settings.plan_interval_minutes)
    if insert_if_absent(session, DeviceRow, id=device_id, planned_at=now, plan_key=plan_key):
        return
    device = session.get_one(DeviceRow, device_id)
    wait = min(device.planned_at + interval - now, interval) if device.planned_at else None
    in_a_row = device.plans_in_a_row if wait and wait > dt.timedelta() else 0
    if wait and in_a_row >= context.settings.plans_before_wait:
        raise TooSoon(wait, device.plan_key)
    device.planned_at, device.plan_key, device.plans_in_a_row = now, plan_key, in_a_row + 1


def status_under_ceiling(context: Context, session: Session, row: ResponseRow) -> Status:
    values = {"address": row.address_hash, "corridor": row.corridor_id, "date": row.planned_date}
    taken = session.connection().execute(_TAKEN, values).scalar_one()
    return Status.HELD if taken >= context.settings.address_ceiling else Status.COUNTED
