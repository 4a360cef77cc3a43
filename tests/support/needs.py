import os
from pathlib import Path

import pytest

PUBLIC_DATA = Path(__file__).parents[3] / "shared" / "data"


def unavailable(reason):
    """Skip for want of a program, except in CI, which must have them all."""
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and in CI this test may not be skipped")
    pytest.skip(reason)
