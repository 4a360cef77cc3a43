import datetime as dt

from app.forecasting.corridors.service import corridor_named
from app.measuring.detectors.local_days import Calendar
from app.measuring.history.drafts import role_name
from app.measuring.history.schemas import HistoryOptions
from app.measuring.history.service import drafts_from_set
from tests.app.measuring.history.test_api import ROAD, calibrated
from tests.support.changing_roads import CORRIDOR

FIRST, MONDAY = dt.date(2025, 6, 2), dt.date(2025, 6, 16)


def test_a_draft_says_what_it_rests_on_and_a_date_without_one_is_left_out(sqlite_site):
    context = calibrated(sqlite_site).context
    road, options = corridor_named(context, "road"), HistoryOptions(like="weekday")
    learnt = drafts_from_set(context, road, "sim", [FIRST, MONDAY], options)
    assert (list(learnt.drafts), list(learnt.refusals)) == ([MONDAY], [FIRST])
    made = learnt.drafts[MONDAY].history
    assert (made.set, made.like, made.picked) == ("sim", "weekday", None)
    assert made.role == role_name(Calendar.of(road.spec), MONDAY) == "off-work-work ordinary"
    assert not drafts_from_set(context, road, "gone", [MONDAY], options).drafts

    off = {"first": str(MONDAY), "last": str(MONDAY), "name": "Fair", "kind": "days_off"}
    sqlite_site.operator.put(ROAD, json=sqlite_site.anyone.get(ROAD).json() | {"calendar": [off]})
    assert role_name(Calendar.of(corridor_named(context, "road").spec), MONDAY) != made.role


def test_a_corridor_that_runs_the_other_way_is_neither_offered_nor_published(sqlite_site):
    site, ends = calibrated(sqlite_site), {"from_km": 20, "to_km": 0}
    other = CORRIDOR | {"sections": [CORRIDOR["sections"][0] | ends]}
    other["interchanges"] = [CORRIDOR["interchanges"][0] | {"km": 20}]
    other["bottlenecks"] = [CORRIDOR["bottlenecks"][0] | {"km": 5}]
    site.operator.put("/api/v1/corridors/back", json=other).raise_for_status()
    page = site.console().get("/operator/detectors/sim/forecast").text
    assert ('value="road" selected' in page, 'value="back" selected' in page) == (True, False)
    refusal = site.operator.put(f"/api/v1/detectors/sim/corridors/back/baselines/{MONDAY}")
    assert (refusal.status_code, "the other way" in refusal.text) == (422, True)
