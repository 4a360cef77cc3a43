import os

import pytest


def unavailable(reason):
    """Skip for want of a program, except in CI, which must have them all."""
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and in CI this test may not be skipped")
    pytest.skip(reason)
