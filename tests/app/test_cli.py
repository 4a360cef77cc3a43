import subprocess
import sys

import pytest

_LOADED = """
import sys
from app.cli import cli
try:
    cli(sys.argv[1:])
finally:
    print("loaded", *sys.modules)
"""


@pytest.mark.parametrize(
    ("arguments", "unused"),
    [
        (["--help"], {"numpy", "sqlalchemy", "pydantic", "fastapi"}),
        (["sags", "--help"], {"sqlalchemy", "fastapi"}),
        (["token", "--help"], {"scipy", "fastapi", "holidays"}),
    ],
)
def test_a_command_loads_only_what_it_uses(arguments, unused):
    ran = subprocess.run(
        [sys.executable, "-c", _LOADED, *arguments], capture_output=True, text=True
    )
    shown, _, loaded = ran.stdout.rpartition("loaded ")
    assert (ran.returncode, "Usage" in shown) == (0, True)
    assert unused & set(loaded.split()) == set()
