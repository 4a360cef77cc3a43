"""What a forecast from history rests on, in words."""

from app.forecasting.forecasts.baselines import FromHistory
from app.forecasting.forecasts.schemas import BasisReply
from models.errors import Message


def rests_on(history: FromHistory | None) -> Message | None:
    if not history or not history.days:
        return None
    first, last, count = min(history.days), max(history.days), len(history.days)
    days = (
        Message("one similar day, %(date)s", date=first)
        if count == 1
        else Message(
            "%(count)s similar days between %(first)s and %(last)s",
            count=count,
            first=first,
            last=last,
        )
    )
    if history.range == "withheld":
        return Message("This is only a rough guide: it rests on %(days)s.", days=days)
    if history.same_holiday_days == 0:
        return Message(
            "This forecast rests on %(days)s, but this holiday time was never measured, "
            "so its range is wider.",
            days=days,
        )
    if history.range == "widened":
        return Message(
            "This forecast rests on %(days)s, and traffic may have changed since, "
            "so its range is wider.",
            days=days,
        )
    return Message("This forecast rests on %(days)s.", days=days)


def basis_reply(history: FromHistory | None) -> BasisReply | None:
    if not history or not history.days:
        return None
    return BasisReply(
        summary=str(rests_on(history)),
        like_days=len(history.days),
        first_day=min(history.days),
        last_day=max(history.days),
        same_holiday_days=history.same_holiday_days,
        range=history.range,
    )
