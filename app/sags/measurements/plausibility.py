"""Whether numbers can be time headways at all."""

import numpy as np

from models.arrays import Series
from models.errors import InputError, Message

_SHORTEST_S, _FOLLOWING_S, _LONGEST_S = 0.25, 10, 15
_LONGEST_TITLED_S, _SEPARATE_S = 300, 600
_MOST_UNLIKE = 8


def check_given_headways(headways_s: Series, warnings: list[Message], is_titled: bool) -> None:
    """Numbers that no title calls headways get less benefit of the doubt."""
    if np.isnan(headways_s).all():
        return
    median_s = float(np.nanmedian(headways_s))
    if not _SHORTEST_S <= median_s <= (_LONGEST_TITLED_S if is_titled else _LONGEST_S):
        raise InputError(
            "The median headway would be %(median).4g s, which no following traffic has. Are these "
            "times, positions, speeds, spacings or milliseconds? Trajectories need the titles "
            "vehicle, time_s and position_m.",
            median=median_s,
        )
    _warn_if_sparse(median_s, warnings)


def check_alike(columns_s: Series) -> None:
    """The columns of a table without titles are all headways only if they are of one size."""
    medians_s = [np.nanmedian(each) for each in columns_s.T if not np.isnan(each).all()]
    if not medians_s:
        return
    # A stop lengthens a few neighbouring columns of many, where other quantities differ throughout.
    low_s, high_s = np.quantile(medians_s, [0, 1] if len(medians_s) < 10 else [0.15, 0.85])
    if high_s > _MOST_UNLIKE * low_s and high_s > _LONGEST_S:
        raise InputError(
            "The columns are too unlike to be headways: their medians run from %(low).4g to "
            "%(high).4g. Trajectories need the titles vehicle, time_s and position_m.",
            low=min(medians_s),
            high=max(medians_s),
        )


def check_measured_headways(headways_s: Series, warnings: list[Message]) -> None:
    if not len(known_s := headways_s[~np.isnan(headways_s)]):
        return
    if (share := (known_s < _SHORTEST_S).mean()) > 0.02:
        fact = Message(
            "%(share).0f %% of the headways are under a quarter of a second. Are several lanes "
            "mixed, or do the vehicles’ clocks or origins differ?",
            share=100 * share,
        )
        if share > 0.25:
            raise InputError("%(reason)s", reason=fact)
        warnings.append(fact)
    if (apart_s := np.nanmax(np.fmin.reduce(headways_s, axis=1))) > _SEPARATE_S:
        raise InputError(
            "One vehicle is %(minutes).0f min behind the one ahead, so these are separate "
            "platoons. Give one of them.",
            minutes=apart_s / 60,
        )
    _warn_if_sparse(float(np.median(known_s)), warnings)


def _warn_if_sparse(median_s: float, warnings: list[Message]) -> None:
    if median_s > _FOLLOWING_S:
        warnings.append(
            Message(
                "The median headway is %(median).3g s, so these vehicles hardly follow each other. "
                "Are some missing, or is a unit wrong?",
                median=median_s,
            )
        )
