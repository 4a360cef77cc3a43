"""Every kind of background job, but for the requests that are answered by one."""

from app.console.example.simulated import SIMULATED_FEED, SIMULATED_HISTORY
from app.console.moderation.retention import RETENTION
from app.measuring.actuals.learning import LEARNING
from app.measuring.detectors.folding import FOLD
from app.measuring.detectors.imports import IMPORT
from app.measuring.feeds.fetching import FETCH
from app.measuring.live.review import REVIEW
from app.measuring.live.upkeep import UPKEEP

JOB_KINDS = (
    IMPORT,
    FOLD,
    FETCH,
    REVIEW,
    UPKEEP,
    LEARNING,
    RETENTION,
    SIMULATED_HISTORY,
    SIMULATED_FEED,
)
HOURLY_KINDS = (RETENTION, LEARNING, REVIEW)
"""These run without being asked for."""
