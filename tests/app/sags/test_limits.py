"""Sizes that must work, and input that must be refused without a 500."""

import json
import math
from copy import deepcopy

import numpy as np
import pytest

from app.sags import limits, routes
from app.sags.values import examples

ROW = [1.0, 2.0, 1.5, 1.2, 1.9]
TRACK = {"time_s": [0, 1], "position_m": [0, 10]}
JSON_ROUTES = {
    route.path: route.body_field.field_info.annotation.__name__
    for router in routes.API
    for route in router.routes
    if route.body_field and route.body_field.field_info.annotation.__name__ in examples()
}


def test_the_largest_course_that_users_bring(post):
    headways_s = np.random.default_rng(0).normal(2, 0.1, (200, 3500)).tolist()
    found = post("decomposition/fit", headways_s=headways_s, components=False)
    assert (found["sigma_d"], found["trend"]) == (pytest.approx(0.1, rel=0.01), None)


def test_identical_runs_give_components_without_a_fit(post):
    found = post("decomposition/fit", headways_s=[ROW] * 3)
    assert (found["sigma_d"], found["abic"]) == (None, None)
    assert np.add(found["trend"], found["seasonal"]) == pytest.approx(np.array([ROW] * 3))


def test_a_seed_decides_the_result(post):
    one, same, other = (post("headway/simulate", vehicles=5, steps=50, seed=n) for n in (1, 1, 2))
    assert one == same != other


@pytest.mark.parametrize(
    ("operation", "body", "field", "cause"),
    [
        ("decomposition/fit", {"headways_s": [ROW, ROW, [*ROW, 1]]}, "headways_s.2", "ragged"),
        ("decomposition/fit", {"headways_s": [[2] * 5] * 3}, "headways_s", "constant"),
        ("decomposition/fit", {"headways_s": [ROW] * 2}, "headways_s", "at least 3"),
        ("decomposition/fit", {"headways_s": [ROW] * 1001}, "headways_s", "at most 1000"),
        ("decomposition/fit", {"headways_s": [[math.nan] * 5] * 3}, "headways_s.0.0", "finite"),
        ("headway/roughness", {"headways_s": [[None] * 3] * 3}, "headways_s", "too few"),
        ("headway/simulate", {"steps": 10**9}, "steps", "or less"),
        ("headway/simulate", {"steps": 100_000, "vehicles": 1000}, "steps", "too many"),
        ("headway/trajectories", {"headways_s": [ROW], "dt_s": 0.5}, "min_headway_s", "exceed"),
        (
            "headway/matrices",
            {"trajectories": [TRACK] * 2, "positions_m": [5]},
            "trajectories",
            "behind",
        ),
        (
            "headway/matrices",
            {"trajectories": [TRACK, TRACK | {"time_s": [1, 1]}], "times_s": [1]},
            "trajectories.1.time_s",
            "later",
        ),
        ("muto/pooled-fit", {"features": ["night"]}, "features", "outcome away"),
        ("muto/pooled-fit", {"x": [[1], [2, 3]], "settled": [0, 1]}, "x.1", "2 values"),
        ("muto/pooled-fit", {"x": [[1], [2]], "settled": [1, 1]}, "settled", "constant"),
        (
            "oguchi/sight-distance",
            {"horizontal_radius_m": 5, "lateral_clearance_m": 5},
            "lateral_clearance_m",
            "less than",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(client, operation, body, field, cause):
    headers = {"Content-Type": "application/json"}
    reply = client.post(f"/api/v1/sags/{operation}", content=json.dumps(body), headers=headers)
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["field"] == field
    assert cause in reply.json()["detail"]


def numbers_in(value):
    """The container and key of each number, but only of the first two in a list."""
    for key in value if isinstance(value, dict) else range(min(len(value), 2)):
        if isinstance(value[key], dict | list):
            yield from numbers_in(value[key])
        elif not isinstance(value[key], str):
            yield value, key


@pytest.mark.parametrize("path", JSON_ROUTES)
def test_extreme_numbers_are_answered_or_refused_by_name(client, path):
    body = deepcopy(examples()[JSON_ROUTES[path]])
    for container, key in list(numbers_in(body)):
        usual = container[key]
        for container[key] in (0, 5e-324, 1e-9, 1e-6, -1e6, 1e6, 1e9, 1.7e308):
            reply = client.post(f"/api/v1{path}", json=body)
            assert reply.status_code in (200, 422), body
            # A reply that would hold NaN fails its own schema, which names one of its own fields.
            assert "finite" not in reply.text, body
        container[key] = usual


def test_everything_that_computes_runs_in_the_bounded_pool():
    light = {
        route.path
        for router in (*routes.API, *routes.PAGES)
        for route in router.routes
        if type(route).__name__ != "WrappedRoute"
    }
    assert light == {"/sags", "/sags/{name}", "/sags/tables", "/sags/tables/{name}"}


@pytest.mark.parametrize(
    ("value", "count"), [(b"[]", 10**6), (b"{}", 10**6), (b'"ab"', 10**6), (b"0", 7 * 10**6)]
)
def test_a_flood_of_tiny_values_is_refused_before_it_is_parsed(client, value, count):
    # The last comma is a mistake, so parsing it would give another error.
    body = b'{"headways_s": [' + (value + b",") * count + b"]}"
    headers = {"Content-Type": "application/json"}
    reply = client.post("/api/v1/sags/decomposition/fit", content=body, headers=headers)
    assert reply.status_code == 422
    assert "too many values" in reply.json()["detail"]


def test_the_longest_list_of_pvis_is_no_flood(post):
    point = {"elevation_m": 0, "curve_length_m": 10, "sight_distance_m": 100}
    pvis = [point | {"station_m": 300 * n} for n in range(limits.PVIS)]
    assert post("oguchi/profile", pvis=pvis)["sags"] == []
