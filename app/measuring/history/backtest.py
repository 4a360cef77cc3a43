"""The days after a cut, forecast from those up to it."""

from dataclasses import replace

from app.forecasting.forecasts.dated import or_none
from app.measuring.detectors.analysis import Survey
from app.measuring.history import schemas
from models.history.backtest import backtest


def run_backtest(survey: Survey, options: schemas.BacktestOptions) -> schemas.BacktestReply:
    calendar = replace(survey.calendar, holiday_region=options.holiday_region)
    days = calendar.days_of(survey.readings)
    found = backtest(survey.readings, days, calendar, options.layout, options.train_until)
    names = [name for name in schemas.BacktestSlot.model_fields if name != "start"]
    rows = zip(*(or_none(getattr(found, name)) for name in names), strict=True)
    return schemas.BacktestReply(
        from_km=found.calibration.sections[0].from_km,
        bottleneck_km=found.calibration.corridor.bottleneck_km,
        free_flow_min=round(found.free_flow_min, 2),
        congested=found.errors(congested=True),
        overall=found.errors(congested=False),
        dates_without_like_days=list(found.skipped),
        slots=[
            schemas.BacktestSlot.model_validate(
                {"start": calendar.moment(start), **dict(zip(names, row, strict=True))}
            )
            for start, row in zip(found.starts_min.tolist(), rows, strict=True)
        ],
    )
