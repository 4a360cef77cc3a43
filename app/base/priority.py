"""Processes that compute must not keep those that serve drivers waiting."""

import os


def give_way() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
