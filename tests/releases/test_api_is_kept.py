"""A program written against a released OpenAPI document keeps working."""

import copy
import json
import re
from pathlib import Path

import pytest

SNAPSHOTS = sorted(Path(__file__).parent.glob("*/openapi.json"))
# A route may go only with its upgrade step: a row of the changelog's table that starts with it.
_CHANGELOG = (Path(__file__).parents[2] / "CHANGELOG.md").read_text("utf-8")
WITHDRAWN = "".join(re.findall(r"^\| ([^|]*)", _CHANGELOG, re.MULTILINE))


def fields(document, schema, path, seen=()):
    """Each field's path, with whether it is required, its types and its listed values."""
    if name := schema.get("$ref", "").rpartition("/")[2]:
        if name not in seen:
            yield from fields(
                document, document["components"]["schemas"][name], path, (*seen, name)
            )
        return
    if "type" in schema:
        yield f"{path} is {schema['type']}"
    yield from (f"{path} may be {value}" for value in schema.get("enum", ()))
    for variant in schema.get("anyOf", []) + schema.get("oneOf", []) + schema.get("allOf", []):
        yield from fields(document, variant, path, seen)
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            yield from fields(document, schema[key], f"{path}[]", seen)
    for name, part in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        if name in schema.get("required", ()):
            yield f"{path}.{name} is required"
        yield from fields(document, part, f"{path}.{name}", seen)


def promises(document):
    found = set()
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            parameters = operation.get("parameters", [])
            as_object = {
                "properties": {each["name"]: each["schema"] for each in parameters},
                "required": [each["name"] for each in parameters if each["required"]],
            }
            found |= {route, *fields(document, as_object, f"{route} takes parameter")}
            bodies = {"takes": operation.get("requestBody", {})}
            bodies |= {f"gives {status}": reply for status, reply in operation["responses"].items()}
            for role, body in bodies.items():
                for kind, content in body.get("content", {}).items():
                    found |= set(fields(document, content["schema"], f"{route} {role} {kind}"))
    return found


def breaks(old_document, new_document):
    old, new = promises(old_document), promises(new_document)

    def is_demand(promise):
        return " takes " in promise and promise.endswith(" is required")

    def is_of_old_input(demand):
        parent = demand.rpartition(".")[0]
        return f"{parent} is object" in old or parent.removesuffix(" takes parameter") in old

    lost = {promise for promise in old - new if not is_demand(promise)}
    return sorted(lost | {each for each in new - old if is_demand(each) and is_of_old_input(each)})


@pytest.mark.parametrize("snapshot", SNAPSHOTS, ids=lambda path: path.parent.name)
def test_no_route_or_field_has_disappeared(sqlite_site, snapshot):
    current = sqlite_site.anyone.get("/openapi.json").json()
    released = json.loads(snapshot.read_text("utf-8"))
    for path, operations in released["paths"].items():
        for method in list(operations):
            if f"`{method.upper()} {path.removeprefix('/api/v1')}`" in WITHDRAWN:
                del operations[method]
    assert breaks(released, current) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda new: new["paths"].pop("/api/v1/scenarios/revise"),
        lambda new: new["components"]["schemas"]["ForecastSlot"]["properties"].pop("queue_km"),
        lambda new: new["components"]["schemas"]["Submission"]["properties"].pop("chosen"),
        lambda new: new["components"]["schemas"]["Submission"]["required"].append("chosen"),
    ],
)
def test_the_comparison_notices_a_break(sqlite_site, change):
    old = sqlite_site.anyone.get("/openapi.json").json()
    change(new := copy.deepcopy(old))
    assert breaks(old, new)
