"""Sags and their features, from the paper, a request or a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from app.sags.papers import rows_of
from models.arrays import Series
from models.errors import InputError
from models.sags.pooled import uphill_index

MAIN_FEATURES = (
    "uphill_index",
    "grade_change_rate_pct_per_100m",
    "abs_curvature_per_m",
    "diverge_distance_km",
)
MEASURED = (
    "uphill_index",
    "grade_change_rate_pct_per_100m",
    "diverge_distance_km",
    "left_curvature_per_m",
    "right_curvature_per_m",
    "upstream_grade_pct",
    "downstream_grade_pct",
    "grade_diff_pct",
    "curve_length_m",
    "upstream_grade_length_km",
    "downstream_grade_length_km",
    "down_to_down",
)
DERIVED_FROM = {
    "uphill_index": ("downstream_grade_pct",),
    "grade_change_rate_pct_per_100m": ("grade_diff_pct", "curve_length_m"),
    "abs_curvature_per_m": ("left_curvature_per_m", "right_curvature_per_m"),
}
# The paper follows a queue only until it settles, so these give the outcome away.
LEAKING = ("night", "sag_no", "order")


@dataclass(frozen=True, eq=False)
class SagTable:
    names: Sequence[str]
    features: Mapping[str, Series]
    settled: Series = field(default_factory=lambda: np.empty(0))
    events: Sequence[str] = ()

    def having(self, wanted: Sequence[str]) -> Self:
        for name in wanted:
            if name in LEAKING and name not in self.features:
                raise InputError(
                    "“%(name)s” gives the outcome away in the paper’s events. Leave it out.",
                    field="features",
                    name=name,
                )
            if name not in self.features:
                raise InputError(
                    "There is no feature “%(name)s”. There are: %(known)s.",
                    field="features",
                    name=name,
                    known=", ".join(self.features) or "-",
                )
        return self

    def matrix(self, wanted: Sequence[str]) -> Series:
        features = self.having(wanted).features
        columns = [features[name] for name in wanted]
        return np.array(columns, float).reshape(len(wanted), len(self.names)).T


def paper_events() -> SagTable:
    rows = rows_of("muto-events")
    return SagTable(
        names=[f"{row['event']} {row['kilopost_km']} km" for row in rows],
        features=with_derived({n: np.array([row[n] for row in rows], float) for n in MEASURED}),
        settled=np.array([row["settled"] for row in rows], float),
        events=[row["event"] for row in rows],
    )


def with_derived(given: dict[str, Series]) -> dict[str, Series]:
    """Add those of the main features that follow from other columns."""
    derived = {}
    if "downstream_grade_pct" in given:
        derived["uphill_index"] = np.array([uphill_index(g) for g in given["downstream_grade_pct"]])
    if "grade_diff_pct" in given and "curve_length_m" in given:
        length_m = given["curve_length_m"]
        if (length_m >= 1).all():
            derived["grade_change_rate_pct_per_100m"] = 100 * given["grade_diff_pct"] / length_m
    if "left_curvature_per_m" in given and "right_curvature_per_m" in given:
        left, right = given["left_curvature_per_m"], given["right_curvature_per_m"]
        derived["abs_curvature_per_m"] = np.abs(left) + np.abs(right)
    return derived | given
