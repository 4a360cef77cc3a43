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
    Query(description="Score the longest trip, even where the way to the bottleneck was measured."),
]
