import datetime as dt

from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.frozen import kept_trip
from app.forecasting.forecasts.service import get_forecast
from tests.support.corridors import PLAIN
from tests.support.site import SATURDAY


def test_slow_traffic_is_no_queue_in_the_report_or_the_scores(two_heads_site):
    site, measured = two_heads_site, {"km": [0, 20, 70], "minutes": [[20] * 24, [65] * 24]}
    site.operator.put(f"{PLAIN}/baselines/{SATURDAY}", json={"measured": measured})
    report = site.operator.get(f"{PLAIN}/reports/{SATURDAY}").json()
    assert {point["revised_km"] for point in report["bottlenecks"][-1]["tail"]} == {0}
    with site.context.database.read() as session:
        forecast = get_forecast(
            session, load_corridor(session, "plain"), dt.date.fromisoformat(SATURDAY)
        )
    assert kept_trip(forecast, "west", "dip")["queue_km"] == [0] * 24
