"""Public data that the repository does not hold: see docs/history.md."""

import json

import pytest

from tests.support.commands import call_command
from tests.support.needs import PUBLIC_DATA

DATA = PUBLIC_DATA / "detectors"
pytestmark = pytest.mark.skipif(not DATA.exists(), reason="The public detector data are not here")
ROADS = {
    "freeway1-taiwan-south.csv.gz": ("Asia/Taipei", "2021-03-22", 0.04),
    "a10-amsterdam.csv.gz": ("Europe/Amsterdam", "2019-01-01", 0.04),
    "sr57-california.csv.gz": ("America/Los_Angeles", "2022-01-15", 0.1),
    "i15-utah.csv": ("America/Denver", "2019-08-11", 0.1),
}


def test_the_forecast_beats_the_median_on_four_roads_and_its_range_holds():
    ratios, live = [], []
    for name, (zone, first, leeway) in ROADS.items():
        options = f"--timezone {zone} --from {first} --slot-minutes 30 --json".split()
        options += ["--minutes-ahead", "0,30,60,90,120"]
        found = json.loads(call_command("detectors", "hindcast", DATA / name, *options).stdout)
        ratios.append(found["overall"]["error_ratio"])
        assert found["overall"]["slots_with_range"] == len(found["slots"])
        assert found["overall"]["share_within_range"] == pytest.approx(0.8, abs=leeway)
        live.append(found["live"])
        for lead in found["live"]:
            rival_min = min(lead["day_ahead_error_min"], lead["persistence_error_min"])
            assert lead["forecast_error_min"] <= 1.02 * rival_min
        if name.startswith("a10"):
            assert found["near_holidays"]["error_ratio"] <= 0.8
    assert sum(ratios) / len(ratios) <= 0.86
    assert max(ratios) <= 0.97
    for leads, most in zip(zip(*live, strict=True), (0.59, 0.74, 0.79, 0.86, 0.86), strict=True):
        assert sum(lead["error_ratio"] for lead in leads) / 4 <= most
        assert 0.75 <= sum(lead["share_within_range"] for lead in leads) / 4 <= 0.85
