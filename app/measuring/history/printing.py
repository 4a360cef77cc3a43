"""Tests of the forecast, as tables for a terminal."""

from app.measuring.detectors.printing import table_of, terminal
from app.measuring.history.schemas import BacktestReply, HindcastReply
from models.history.backtest import Errors
from models.history.scores import HindcastScore
from models.live.hindcast import LeadScore


def print_hindcast(reply: HindcastReply) -> None:
    console = terminal()
    for trip in reply.trips:
        console.print(
            f"From {trip.first_date}: the trip from {trip.from_km} km to {trip.to_km} km."
        )
    console.print(f"Days ahead: {reply.days_ahead}. Slots of {reply.slot_minutes} min.")
    labels = (
        "Days",
        "Slots",
        "Mean error of the forecast, min",
        "  of the plain median of like days",
        "  as a ratio",
        "Within the 80 % range",
        "Days with an error of 30 min or more",
        "  for the plain median",
    )
    groups = reply.overall, reply.near_holidays, reply.other_days
    rows = zip(labels, *map(_scores, groups), strict=True)
    console.print(table_of(["", "All days", "Around public holidays", "Other days"], rows))
    if reply.live:
        _print_leads(reply.live)


def _print_leads(scores: list[LeadScore]) -> None:
    def row(label: str, name: str, pattern: str = "{:.2f}") -> list[str]:
        values = (getattr(score, name) for score in scores)
        return [label, *("-" if each is None else pattern.format(each) for each in values)]

    rows = [
        row("Mean error of the corrected forecast, min", "forecast_error_min"),
        row("  of the day-ahead forecast", "day_ahead_error_min"),
        row("  of persistence", "persistence_error_min"),
        row("  of the plain median of like days", "median_error_min"),
        row("Ratio to the plain median", "error_ratio"),
        row("Within the 80 % range", "share_within_range", "{:.0%}"),
        row("Days with an error of 30 min or more", "share_of_days_far_off", "{:.1%}"),
    ]
    terminal().print(table_of(row("Minutes ahead", "minutes_ahead", "{}"), rows))


def _scores(score: HindcastScore | None) -> list[str]:
    if score is None:
        return ["0", *"-------"]
    share = score.share_within_range
    return [
        str(score.days),
        str(score.slots),
        f"{score.forecast_error_min:.2f}",
        f"{score.median_error_min:.2f}",
        "-" if score.error_ratio is None else f"{score.error_ratio:.2f}",
        "no range" if share is None else f"{100 * share:.0f} % of {score.slots_with_range}",
        f"{100 * score.share_of_days_far_off:.1f} %",
        f"{100 * score.median_share_of_days_far_off:.1f} %",
    ]


def print_backtest(reply: BacktestReply) -> None:
    console = terminal()
    console.print(
        f"From {reply.from_km} km to {reply.bottleneck_km} km: "
        f"{reply.free_flow_min} min in free flow."
    )
    labels = (
        "Hours",
        "Mean error of the forecast, min",
        "  of the plain median of like days",
        "  of Eq 3 fed the measured queue",
        "Within the 80 % range",
    )
    rows = zip(labels, _figures(reply.congested), _figures(reply.overall), strict=True)
    console.print(table_of(["", "Congested hours", "All hours"], rows))


def _figures(errors: Errors | None) -> list[str]:
    if errors is None:
        return ["0", *"----"]
    share = errors.share_within_range
    minutes = (errors.forecast_error_min, errors.median_error_min, errors.measured_queue_error_min)
    within = "no range" if share is None else f"{100 * share:.0f} % of {errors.hours_with_range}"
    return [str(errors.hours), *(f"{each:.2f}" for each in minutes), within]
