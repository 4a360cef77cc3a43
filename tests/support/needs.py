import os
from pathlib import Path

import pytest

PUBLIC_DATA = Path(__file__).parents[3] / "shared" / "data"
IN_CI = bool(os.environ.get("CI"))


def tries(in_ci):
    """How many random cases to try, where each one is checked on its own."""
    return in_ci if IN_CI else in_ci // 5


def unavailable(reason):
    """Skip for want of a program, except in CI, which must have them all."""
    if IN_CI:
        pytest.fail(f"{reason}, and in CI this test may not be skipped")
    pytest.skip(reason)
