"""One voice each: the wait after a device's few new plans, and the ceiling for an address."""

import datetime as dt
import math

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.base.problems import Problem
from app.forecasting.responses.tables import DeviceRow, ResponseRow, Status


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
    """The row lock makes parallel posts take turns, even for different corridors."""
    insert_if_absent(session, DeviceRow, id=device_id)
    device = session.get_one(DeviceRow, device_id, with_for_update=True)
    now, interval = context.now(), dt.timedelta(minutes=context.settings.plan_interval_minutes)
    wait = min(device.planned_at + interval - now, interval) if device.planned_at else None
    in_a_row = device.plans_in_a_row if wait and wait > dt.timedelta() else 0
    if wait and in_a_row >= context.settings.plans_before_wait:
        raise TooSoon(wait, device.plan_key)
    device.planned_at, device.plan_key, device.plans_in_a_row = now, plan_key, in_a_row + 1


def status_under_ceiling(
    context: Context, session: Session, corridor_id: str, date: dt.date, address_hash: str
) -> Status:
    """Excluded responses use up the ceiling too, or excluding a burst would invite the next."""
    taken = session.scalar(
        select(func.count())
        .select_from(ResponseRow)
        .filter_by(
            address_hash=address_hash, corridor_id=corridor_id, planned_date=date, ended_at=None
        )
        .where(ResponseRow.status.in_([Status.COUNTED, Status.EXCLUDED]))
    )
    return Status.HELD if (taken or 0) >= context.settings.address_ceiling else Status.COUNTED
