"""What a calibration had to assume, and where it may be wrong."""

from collections.abc import Iterator, Sequence

from models.detectors.bottleneck import ASSUMED_MAINLINE_SHARE, BottleneckFit, Neck
from models.detectors.heads import Head
from models.detectors.sections import ASSUMED_QUEUE_SPEED, SectionFit
from models.detectors.stretch import SAME_POST_KM
from models.errors import Message

_FEW_DAYS = 3


def no_recurring_queue(heads: Sequence[Head], *, are_kept: bool) -> Iterator[Message]:
    if are_kept:
        yield Message("No queue recurs in these data, so the corridor keeps its bottlenecks.")
    else:
        yield Message(
            "No queue recurs in these data. A corridor needs a bottleneck, so one is assumed at "
            "the end of the road. Forecasts from history still show the measured times."
        )
    if heads:
        yield Message(
            "The worst queue that did not recur had its head at %(km)s km. "
            "If that was no incident, give it as the bottleneck’s post.",
            km=heads[0].km,
        )


def doubts_of_place(last: BottleneckFit, measured_beyond_km: float) -> Iterator[Message]:
    if not last.queue_days:
        yield Message("The data show no queue before the bottleneck at %(km)s km.", km=last.km)
    elif measured_beyond_km < SAME_POST_KM:
        yield Message("No station lies beyond the bottleneck, so its head may be further on.")


def doubts_of_bottlenecks(necks: Sequence[Neck], given_vph: float | None) -> Iterator[Message]:
    fits = [neck.fit for neck in necks]
    if assumed := [fit for fit in fits if fit.capacity_source == "assumed"]:
        yield Message(
            "No flow was counted in a queue at %(posts)s km, so the capacity there is assumed. "
            "It sets queue densities and the effect of an incident. Give it if you know it.",
            posts=_posts(assumed),
        )
    if assumed := [fit for fit in fits if "background_vph" in fit.assumed]:
        yield Message(
            "The background demand at %(posts)s km is an assumed daily shape below capacity.",
            posts=_posts(assumed),
        )
    counted = [fit for fit in fits if fit.capacity_source == "counted"]
    if given_vph and counted:
        yield Message(
            "The capacity at %(posts)s km was counted, so the given one is not used there.",
            posts=_posts(counted),
        )
    if any(fit.capacity_vph.days < _FEW_DAYS for fit in counted):
        yield Message("The capacity rests on fewer than three days, so an incident could sway it.")
    for neck in necks:
        if neck.mainline and not (neck.mainline.vph.intervals or neck.place.kept_mainline_share):
            yield Message(
                "Above the merge, the mainline is assumed to get %(percent).0f %% of the capacity.",
                percent=100 * ASSUMED_MAINLINE_SHARE,
            )
    if any(len({not hour.intervals for hour in fit.background_vph}) > 1 for fit in fits):
        yield Message("The background of hours without data is assumed from the hours around them.")


def doubts_of_sections(sections: Sequence[SectionFit]) -> Iterator[Message]:
    reached = [bool(fit.queue_density_vpkm.intervals) for fit in sections]
    if not any(reached):
        yield Message(
            "Queues are assumed to move at %(percent).0f %% of the free speed.",
            percent=100 * ASSUMED_QUEUE_SPEED,
        )
    elif not all(reached):
        yield Message(
            "Sections that no queue reached are assumed to queue "
            "like the nearest one that was reached."
        )


def _posts(fits: Sequence[BottleneckFit]) -> str:
    return ", ".join(f"{fit.km:g}" for fit in fits)
