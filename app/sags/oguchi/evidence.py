"""Oguchi's 36 sags: what is learnt from them, and how well that holds."""

from dataclasses import fields
from functools import cache

import numpy as np

from app.sags.papers import rows_of
from app.sags.values import Reply
from models.arrays import Mask
from models.sags import rule_learning
from models.sags.logistic import Logistic
from models.sags.rule import Factors, classify


class Tally(Reply):
    correct: int
    congested_found: int
    wrong: list[str]


class RuleEvidence(Reply):
    """`in_sample` flatters the rule, since its thresholds were read off these sags."""

    sags: int
    congested: int
    in_sample: Tally
    leave_one_out: Tally
    logistic_leave_one_out: Tally
    logistic_leave_one_out_brier: float
    logistic_coefficients: list[float]


def indicative_probability(factors: Factors) -> float:
    return float(rule_learning.congestion_probability(_model(), [factors])[0])


@cache
def rule_evidence() -> RuleEvidence:
    sags, congested = _table()
    names = np.array([row["sag_id"] for row in rows_of("oguchi-factors")])

    def tally(verdicts: Mask) -> Tally:
        return Tally(
            correct=int((verdicts == congested).sum()),
            congested_found=int((verdicts & congested).sum()),
            wrong=names[verdicts != congested].tolist(),
        )

    probabilities = rule_learning.probabilities_left_out(sags, congested)
    return RuleEvidence(
        sags=len(sags),
        congested=int(congested.sum()),
        in_sample=tally(np.array([classify(sag).congests for sag in sags])),
        leave_one_out=tally(rule_learning.verdicts_left_out(sags, congested)),
        logistic_leave_one_out=tally(probabilities > 0.5),
        logistic_leave_one_out_brier=float(((probabilities - congested) ** 2).mean()),
        logistic_coefficients=_model().coefficients.tolist(),
    )


@cache
def _model() -> Logistic:
    return rule_learning.fit_congestion(*_table())


def _table() -> tuple[list[Factors], Mask]:
    rows = rows_of("oguchi-factors")
    sags = [Factors(**{field.name: row[field.name] for field in fields(Factors)}) for row in rows]
    return sags, np.array([row["congested"] for row in rows], dtype=bool)
