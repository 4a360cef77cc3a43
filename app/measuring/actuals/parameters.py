"""What the scores' routes take."""

from typing import Annotated

from fastapi import Query

MeasuredExit = Annotated[
    str | None,
    Query(
        max_length=64,
        description="An interchange's id. Empty is the last bottleneck.",
    ),
]
WholeTrips = Annotated[
    bool,
    Query(
        description="Where both were measured, score the longest trip, not the way to the bottleneck."
    ),
]
