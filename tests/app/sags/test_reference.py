"""The cases with known results, and the examples in the OpenAPI document."""

import json
from pathlib import Path

import pytest

CASES = json.loads(Path(__file__).with_name("reference-cases.json").read_text("utf-8"))["cases"]


def assert_matches(found, expected, tolerance, path=""):
    if isinstance(expected, dict):
        for name, value in expected.items():
            own = tolerance.get(name, tolerance) if "abs" not in tolerance else tolerance
            assert_matches(found[name], value, own, f"{path}.{name}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), path
        for index, pair in enumerate(zip(found, expected, strict=True)):
            assert_matches(*pair, tolerance, f"{path}.{index}")
    elif isinstance(expected, bool | str | None):
        assert found == expected, path
    else:
        assert found == pytest.approx(expected, **tolerance), path


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['id']}-{case['operation']}")
def test_reference_case(post, case):
    found = post(case["operation"].replace(".", "/").replace("_", "-"), **case["input"])
    within = case["abs_tolerance"]
    tolerance = (
        {n: {"abs": t} for n, t in within.items()} if isinstance(within, dict) else {"abs": within}
    )
    assert_matches(found, case["expected"], tolerance)


def test_every_reply_has_an_example_and_example_requests_get_theirs(client):
    document = client.get("/openapi.json").json()

    def example(part):
        name = part["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
        return document["components"]["schemas"][name]["examples"][0]

    tried = 0
    for path in (path for path in document["paths"] if "/sags/" in path):
        (operation,) = document["paths"][path].values()
        reply = example(operation["responses"]["200"])
        if "application/json" in operation.get("requestBody", {}).get("content", {}):
            found = client.post(path, json=example(operation["requestBody"])).json()
            assert_matches(found, reply, {"rel": 1e-3, "abs": 1e-6}, path)
            tried += 1
    assert tried == 19
