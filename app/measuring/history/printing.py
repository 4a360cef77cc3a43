"""Tests of the forecast, as tables for a terminal."""

from app.measuring.detectors.printing import table_of, terminal
from app.measuring.history.schemas import BacktestReply
from models.detectors.backtest import Errors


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
