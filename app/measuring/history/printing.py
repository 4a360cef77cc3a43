"""Tests of the forecast, as tables for a terminal."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from app.measuring.detectors.printing import table_of, terminal
from app.measuring.history.schemas import HindcastReply
from models.history.scores import HindcastScore
from models.live.hindcast import LeadScore

Score = TypeVar("Score")
Rows = Mapping[str, Callable[[Score], str]]

_HINDCAST: Rows[HindcastScore] = {
    "Days": lambda s: str(s.days),
    "Slots": lambda s: str(s.slots),
    "Mean error of the forecast, min": lambda s: _figure(s.forecast_error_min),
    "  of the plain median of like days": lambda s: _figure(s.median_error_min),
    "  as a ratio": lambda s: _figure(s.error_ratio),
    "Within the 80 % range": lambda s: _within(s.share_within_range, s.slots_with_range),
    "Days with an error of 30 min or more": lambda s: f"{100 * s.share_of_days_far_off:.1f} %",
    "  for the plain median": lambda s: f"{100 * s.median_share_of_days_far_off:.1f} %",
}
_LEADS: Rows[LeadScore] = {
    "Mean error of the corrected forecast, min": lambda s: _figure(s.forecast_error_min),
    "  of the day-ahead forecast": lambda s: _figure(s.day_ahead_error_min),
    "  of persistence": lambda s: _figure(s.persistence_error_min),
    "  of the plain median of like days": lambda s: _figure(s.median_error_min),
    "Ratio to the plain median": lambda s: _figure(s.error_ratio),
    "Within the 80 % range": lambda s: _figure(s.share_within_range, ".0%"),
    "Days with an error of 30 min or more": lambda s: _figure(s.share_of_days_far_off, ".1%"),
}


def print_hindcast(reply: HindcastReply) -> None:
    say = terminal().print
    for trip in reply.trips:
        say(f"From {trip.first_date}: the trip from {trip.from_km} km to {trip.to_km} km.")
    cut = reply.train_until
    ahead = f"Learnt from days up to {cut}" if cut else f"Days ahead: {reply.days_ahead}"
    say(f"{ahead}. Slots of {reply.slot_minutes} min.")
    groups = {
        "All days": reply.overall,
        "Around public holidays": reply.near_holidays,
        "Other days": reply.other_days,
    }
    _print_table(_HINDCAST, groups)
    if reply.live:
        _print_table(_LEADS, {str(s.minutes_ahead): s for s in reply.live}, "Minutes ahead")


def _print_table(rows: Rows[Score], scores: Mapping[str, Score | None], corner: str = "") -> None:
    """Where there is no score, the first row counts nothing and the others are blank."""
    empty = ["0", *"-" * (len(rows) - 1)]
    columns = ([cell(s) for cell in rows.values()] if s else empty for s in scores.values())
    terminal().print(table_of([corner, *scores], zip(rows, *columns, strict=True)))


def _figure(value: float | None, form: str = ".2f") -> str:
    return "-" if value is None else format(value, form)


def _within(share: float | None, count: int) -> str:
    return "no range" if share is None else f"{100 * share:.0f} % of {count}"
