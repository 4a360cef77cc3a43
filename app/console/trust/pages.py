from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.web.charts import Chart, Trace
from app.base.web.dependencies import CorridorId, Running
from app.base.web.languages import Language, language_of
from app.base.web.rendering import render
from app.console.trust.schemas import TrustReply
from app.console.trust.service import trust_report
from app.console.trust.wording import how_far
from app.forecasting.corridors.service import load_corridor

router = console_pages()
_LEAST_DATES_DRAWN = 5


@router.get("/corridors/{id}/trust")
def trust_page(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        trust = trust_report(session, corridor, context.now())
    return render(
        request,
        "console/trust/trust.html",
        corridor=corridor,
        trust=trust,
        earned=how_far(trust.earned),
        chart=trust.scored_dates >= _LEAST_DATES_DRAWN and _course(trust, language_of(request)),
    )


def _course(trust: TrustReply, language: Language) -> Chart:
    say, share = language.say, trust.effective.informed_share
    numbers = [trust.scored_dates - back for back in range(len(trust.dates))]
    return Chart(
        say("How trust has moved"),
        [Trace("", numbers, [100 * share * each.gamma for each in trust.dates])],
        say("Scored dates"),
        say("Percent of the traffic"),
    )
