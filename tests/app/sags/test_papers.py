"""What the models make of the papers' own tables."""

from dataclasses import fields

import numpy as np
import pytest

from app.sags.muto.sag_table import MAIN_FEATURES
from app.sags.papers import rows_of
from models.sags import geometry, settling
from models.sags.rule import Factors, classify


def test_the_rule_gets_34_with_the_papers_two_exceptions_and_29_unseen(client):
    found = client.get("/api/v1/sags/oguchi/evidence").json()
    assert found["in_sample"] == {
        "correct": 34,
        "congested_found": 12,
        "wrong": ["moto_hachioji_inbound", "isehara_inbound"],
    }
    assert found["leave_one_out"]["correct"] == found["logistic_leave_one_out"]["correct"] == 29
    assert found["logistic_leave_one_out_brier"] == pytest.approx(0.144, abs=5e-4)
    expected = [-1.214, -0.719, -0.138, 0.964, 0.919, 0.149, 0.544, 1.208]
    assert found["logistic_coefficients"] == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("reading", ["printed", "recomputed"])
def test_no_verdict_hangs_on_a_correction(reading):
    for row in rows_of("oguchi-factors"):
        used = {field.name: row[field.name] for field in fields(Factors)}
        other = {name: row.get(f"{name}_{reading}", value) for name, value in used.items()}
        assert classify(Factors(**other)).congests == classify(Factors(**used)).congests


def test_table_4_and_the_design_minimums_are_reproduced():
    for row in rows_of("oguchi-design-length"):
        length_m = geometry.min_curve_length_m(row["design_speed_kmh"], row["grade_diff_pct"])
        assert length_m == row["min_curve_length_m"]
    tables = zip(rows_of("oguchi-min-radius"), rows_of("oguchi-min-length"), strict=True)
    assert {
        r["design_speed_kmh"]: (r["min_radius_standard_m"], n["min_curve_length_m"])
        for r, n in tables
    } == geometry.DESIGN_MINIMUMS


def test_table_6s_visibility_is_reproduced():
    rows = [row for row in rows_of("oguchi-factors") if row["sight_distance_m"]]
    assert len(rows) == 28
    for row in rows:
        grade_diff_pct = 100 * row["curve_length_m"] / row["vertical_radius_m"]
        view = geometry.view_of_sag(row["sight_distance_m"], row["curve_length_m"], grade_diff_pct)
        assert view.relative_rise_m == pytest.approx(row["relative_rise_m"], abs=0.21)
        assert view.elevation_angle_rad == pytest.approx(row["elevation_angle_rad"], abs=5e-4)


def test_mutos_table_5_scores_every_sag_alike():
    def of(kind, row):
        return kind(**{field.name: row[field.name] for field in fields(kind)})

    by = {row["event"]: of(settling.Coefficients, row) for row in rows_of("muto-hyperparameters")}
    rows = rows_of("muto-events")
    scores = [settling.published_score(by[r["event"]], of(settling.PassedSag, r)) for r in rows]
    assert np.round([min(scores), max(scores)], 3).tolist() == [0.997, 1.005]


def test_the_climb_alone_beats_four_features_on_events_left_out(post):
    # The settled and unsettled sags of each event, each foretold by the share in the others.
    counts = [(1, 1), (2, 1), (2, 6), (1, 1), (1, 1)]
    shares = [(7 - settled) / (17 - settled - passed) for settled, passed in counts]
    errors = [s * (1 - p) ** 2 + u * p**2 for (s, u), p in zip(counts, shares, strict=True)]
    base_rate_brier = sum(errors) / 17
    one, four = post("muto/compare", feature_sets=[["uphill_index"], MAIN_FEATURES])["models"]
    assert one["left_out"] == pytest.approx(
        {"events": 5, "settled_first": 5, "pairs": 17, "pairs_in_order": 11.5}
        | {"brier": 0.216, "base_rate_brier": base_rate_brier},
        abs=5e-4,
    )
    left_out = [four["left_out"][name] for name in ("settled_first", "pairs_in_order", "brier")]
    assert left_out == pytest.approx([4, 11, 0.307], abs=5e-4)
    assert one["abic"] < four["abic"]


def test_kasais_comparisons_are_recounted(client):
    found = client.get("/api/v1/sags/decomposition/evidence").json()["comparisons"]
    assert [(c["larger"], c["equal"], c["smaller"], round(c["p_two_sided"], 3)) for c in found] == [
        (6, 2, 1, 0.125),
        (6, 1, 1, 0.125),
        (12, 3, 2, 0.013),
        (4, 2, 2, 0.688),
    ]


def test_every_table_is_served_with_its_credit(client):
    tables = client.get("/api/v1/sags/tables").json()["tables"]
    assert len(tables) == 9
    for table in tables:
        path = f"/api/v1/sags/tables/{table['name']}"
        found, text = client.get(path).json(), client.get(path, params={"format": "csv"}).text
        assert "model-labelled" in found["provenance"]
        assert text.count(found["credit"]) == len(found["rows"]) >= 5
    assert client.get("/api/v1/sags/tables/other").status_code == 404
