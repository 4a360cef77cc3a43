"""What the scores' routes take."""

from typing import Annotated

from fastapi import Query

MeasuredExit = Annotated[
    str | None,
    Query(
        max_length=64,
        description="By default, the farthest that was measured. Empty is the last bottleneck.",
    ),
]
