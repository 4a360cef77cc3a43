from dataclasses import replace

import numpy as np
import pytest

from app.measuring.history.hindcast import run_hindcast
from app.measuring.history.schemas import HindcastOptions
from tests.support.histories import congested_score
from tests.support.roads import ROADS, rows_of, survey_of


@pytest.fixture(scope="module")
def results():
    truths = [replace(truth, days=21, seed=seed) for seed, truth in enumerate(ROADS.values())]
    options = HindcastOptions(train_until="2025-06-11")
    return [
        congested_score(run_hindcast(survey_of(rows_of(t)), options).model_dump()) for t in truths
    ]


def test_over_many_simulated_roads_the_range_holds_in_congested_hours(results):
    assert 0.65 <= np.mean([each.share_within_range for each in results]) <= 0.95


@pytest.mark.xfail(
    strict=True, reason="Ten days cannot tell a weekday from chance: docs/history.md"
)
def test_over_many_simulated_roads_the_forecast_matches_the_median(results):
    assert sum(r.forecast_error_min for r in results) <= sum(r.median_error_min for r in results)
