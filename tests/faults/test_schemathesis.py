"""Generated requests for every operation in the OpenAPI document, against the real command."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.example import serving_example
from tests.support.needs import IN_CI
from tests.support.site import TOKEN, TOMEI

CHECKS = (
    "not_a_server_error,status_code_conformance,"
    "content_type_conformance,response_schema_conformance"
)
# Trying every field's boundaries takes minutes, so only CI does.
EXAMPLES = os.environ.get("PEAKSHIFT_TEST_EXAMPLES", "15" if IN_CI else "1")
PHASES = "examples,coverage,fuzzing" if IN_CI else "examples,fuzzing"
ENGINES = ["sqlite", "postgresql"] if IN_CI else ["sqlite"]
# Left to chance, nearly every request would stop at an unknown corridor or date.
CONFIG = """
[dictionaries.corridors]
values = ["tomei-inbound"]
[dictionaries.dates]
values = {dates}
[dictionaries.stops]
values = ["gotemba", "atsugi", "tokyo"]
[parameters]
"path.id" = {{ dictionary = "corridors", probability = 0.9 }}
"path.date" = {{ dictionary = "dates", probability = 0.9 }}
"query.entry" = {{ dictionary = "stops", probability = 0.7 }}
"""


@pytest.mark.parametrize("database_url", ENGINES, indirect=True)
def test_no_reply_is_a_server_error_or_outside_its_schema(tmp_path, database_url):
    with (
        serving_example(tmp_path, database_url=database_url, operator_token=TOKEN) as server,
        server.client() as http,
    ):
        dates = [each["date"] for each in http.get(f"{TOMEI}/forecasts").json()]
        (tmp_path / "schemathesis.toml").write_text(CONFIG.format(dates=dates))
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{server.url}/openapi.json",
        ]
        command += ["--checks", CHECKS, "--header", f"Authorization: Bearer {TOKEN}", "--seed", "1"]
        command += ["--max-examples", EXAMPLES]
        command += ["--phases", PHASES, "--suppress-health-check", "all"]
        # The server would go and fetch whatever address was generated.
        command += ["--exclude-operation-id", "put_fetching"]
        command += ["--request-timeout", "200", "--no-color"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-20_000:] + result.stderr
