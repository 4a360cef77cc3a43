import json
import re

import pytest

from tests.support.commands import call_command
from tests.support.roads import Truth, as_csv, rows_of
from tests.support.site import fields_at_fault

SET = "/api/v1/detectors/sim"
FILE = as_csv(rows_of(Truth(days=10, incident_day=8, incident_km=6)))


@pytest.fixture
def site(sqlite_site):
    files = {"file": ("road.csv", FILE)}
    assert sqlite_site.operator.post(f"{SET}/imports?timezone=Asia/Tokyo", files=files).is_success
    return sqlite_site


def test_the_route_scores_each_lead_by_its_slots(site):
    query = "from=2025-06-09&slot_minutes=30&minutes_ahead=0,60,300"
    found = site.operator.get(f"{SET}/hindcast?{query}").json()
    for at, score in enumerate(found["live"]):
        assert {slot["live"][at]["minutes_ahead"] for slot in found["slots"]} == {(0, 60, 300)[at]}
        errors = [abs(s["live"][at]["forecast_min"] - s["actual_min"]) for s in found["slots"]]
        assert score["forecast_error_min"] == pytest.approx(sum(errors) / len(errors), abs=0.001)
    now, _, faded = found["live"]
    assert now["forecast_error_min"] < faded["forecast_error_min"]
    assert faded["forecast_error_min"] == found["overall"]["forecast_error_min"]


def test_a_date_with_no_forecast_has_none_to_correct(site):
    found = site.operator.get(f"{SET}/hindcast?from=2025-06-02&minutes_ahead=30").json()
    nothing = {"minutes_ahead": 30, "forecast_min": None, "low_min": None, "high_min": None}
    assert found["slots"][0]["live"] == [nothing]


def test_the_page_takes_leads_as_typed_and_bad_ones_are_refused(site):
    console, address = site.console(), "/operator/detectors/sim/hindcast?from=2025-06-11"
    page = console.get(f"{address}&minutes_ahead=０、３０, 60 30").text
    assert re.findall(r'"col" class="number">(\d+)<', page) == ["0", "30", "60"]
    assert 'id="leads"' not in console.get(f"{address}&minutes_ahead=").text
    assert 'href="#minutes_ahead"' in console.get(f"{address}&minutes_ahead=0,soon").text
    for leads in ("-5", "soon", "1.5", "9999"):
        refused = site.operator.get(f"{SET}/hindcast?from=2025-06-11&minutes_ahead={leads}")
        assert fields_at_fault(refused) == ["minutes_ahead"]


def test_the_command_prints_the_leads(tmp_path):
    (tmp_path / "road.csv").write_bytes(FILE)
    command = "detectors hindcast road.csv --timezone Asia/Tokyo --from 2025-06-11"
    words = [*command.split(), "--minutes-ahead", "0,30"]
    assert re.search(r"Minutes ahead +0 +30", call_command(*words, cwd=tmp_path).stdout)
    slot = json.loads(call_command(*words, "--json", cwd=tmp_path).stdout)["slots"][17]
    assert [each["minutes_ahead"] for each in slot["live"]] == [0, 30]
    assert all(each["low_min"] < each["forecast_min"] < each["high_min"] for each in slot["live"])
