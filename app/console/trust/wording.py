"""Trust in plain words."""

import math
from collections.abc import Sequence

from app.measuring.actuals.schemas import DateScore, Summary
from app.measuring.actuals.tables import EvidenceRow
from models.errors import Message
from models.forecast import Parameters
from models.forecast.earned import Earned

_PARTLY_GAMMA, _LARGELY_GAMMA = 0.1, 0.6
_LARGE_SHARE = 0.05


def how_far(parameters: Parameters) -> list[Message]:
    """The first is the verdict."""
    shares = Message(
        "At most %(traffic)s %% of the traffic is taken to keep or change its time as the "
        "respondents do, and their plans count for at most %(plans)s %% of the day’s shape.",
        traffic=_percent(parameters.gamma * parameters.informed_share),
        plans=_percent(parameters.alpha_max),
    )
    if not isinstance(parameters, Earned):
        assumed = Message(
            "That assumes that the respondents are a fair sample of drivers, that they do what "
            "they say, and that the baseline does not already allow for it. If not, their "
            "responses make the forecast worse."
        )
        return [Message("Responses are believed as stated, not as earned."), shares, assumed]
    said = [_verdict(parameters), shares]
    if parameters.is_unsettled:
        share = _percent(parameters.rival_gamma * parameters.informed_share)
        said.append(
            Message(
                "The evidence leaves open whether it is %(share)s %% of the traffic, so a "
                "forecast’s range reaches towards that case.",
                share=share,
            )
        )
    return said


def evidence(scored: Sequence[EvidenceRow]) -> Message:
    if not scored:
        return Message(
            "No date with real responses has been scored yet, so this road has the little trust "
            "that every road starts with."
        )
    return Message(
        "What was earned rests on scored dates from %(first)s to %(last)s (dates: %(dates)s, "
        "responses: %(responses)s). The latest count the most.",
        first=scored[0].date,
        last=scored[-1].date,
        dates=len(scored),
        responses=f"{sum(row.respondents for row in scored):,}",
    )


def has_helped(dates: Sequence[DateScore], scores: Summary) -> Message:
    """A difference is clear if it is large, or if it goes one way too often for chance."""
    without, revised = scores.baseline.mean_error_min, scores.revised.mean_error_min
    gains = [each.baseline.mean_error_min - each.revised.mean_error_min for each in dates]
    better, worse = sum(gain > 0 for gain in gains), sum(gain < 0 for gain in gains)
    gain, chance = without - revised, 2 * math.sqrt(better + worse)
    if gain > _LARGE_SHARE * without or (gain > 0 and better - worse > chance):
        verdict = Message("Responses have helped.")
    elif -gain > _LARGE_SHARE * without or (gain < 0 and worse - better > chance):
        verdict = Message("Responses have made the forecast worse.")
    else:
        verdict = Message("Responses have made no clear difference.")
    return Message(
        "%(verdict)s The mean error was %(revised).2f min with them and %(without).2f min "
        "without. They lowered it on %(better)s of %(dates)s dates, and raised it on %(worse)s.",
        verdict=verdict,
        revised=revised,
        without=without,
        better=better,
        worse=worse,
        dates=len(dates),
    )


def _verdict(earned: Earned) -> Message:
    if earned.gamma >= _LARGELY_GAMMA:
        return Message("Responses are largely believed.")
    if earned.gamma >= _PARTLY_GAMMA:
        return Message("Responses are partly believed.")
    return Message("Responses are believed only a little.")


def _percent(share: float) -> str:
    return f"{100 * share:.{1 if share < 0.05 else 0}f}"
