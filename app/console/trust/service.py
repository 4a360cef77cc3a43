import datetime as dt

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.console.trust import wording
from app.console.trust.schemas import TrustDate, TrustReply
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import ParameterChoices
from app.forecasting.forecasts.tables import BaselineRow
from app.measuring.actuals.evidence import evidence_in
from app.measuring.actuals.learning import evidence_rows
from app.measuring.actuals.scores import kept_scores, summary_of
from models.forecast.earned import trust_source
from models.trust.learning import Trust

_DATES_LISTED = 30


def trust_report(session: Session, corridor: Corridor, now: dt.datetime) -> TrustReply:
    scored, after, trust = [], {}, Trust()
    for row in evidence_rows(session, corridor):
        evidence = evidence_in(row)
        after[row.date] = trust = trust.after(evidence)
        scored += [row] * bool(evidence.gamma)
    latest = scored[::-1][:_DATES_LISTED]
    kept = {
        each.date: each for each in kept_scores(session, corridor, [row.date for row in latest])
    }
    scores = summary_of(list(kept.values()))
    return TrustReply(
        source=trust_source(corridor.parameters),
        effective=corridor.parameters,
        earned=corridor.earned.beside(corridor.parameters),
        how_far=wording.how_far(corridor.parameters),
        evidence=wording.evidence(scored),
        has_helped=wording.has_helped(list(kept.values()), scores) if scores else None,
        scored_dates=len(scored),
        scores=scores,
        dates=[
            TrustDate(
                date=row.date,
                respondents=row.respondents,
                baseline_error_min=score.baseline.mean_error_min if score else None,
                revised_error_min=score.revised.mean_error_min if score else None,
                alpha_max=after[row.date].alpha_max.value,
                gamma=after[row.date].gamma.value,
            )
            for row, score in ((row, kept.get(row.date)) for row in latest)
        ],
        stated_dates=_stated_dates(session, corridor, corridor.date_at(now)),
    )


def _stated_dates(session: Session, corridor: Corridor, since: dt.date) -> list[dt.date]:
    query = select(BaselineRow.date, BaselineRow.parameters).filter_by(corridor_id=corridor.id)
    rows = session.execute(query.where(BaselineRow.date >= since).order_by(BaselineRow.date))
    return [date for date, chosen in rows if ParameterChoices(**chosen).states_trust]
