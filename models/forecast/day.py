"""Everything that a date's forecast is computed from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from models.arrays import Series
from models.forecast.baseline import Baseline, Delays
from models.forecast.counts import CountTable, ResponseCount
from models.forecast.drops import CapacityDrop
from models.forecast.measured import MeasuredTimes
from models.forecast.slots import Slots

Method = Literal["conserving", "paper"]


@dataclass(frozen=True)
class Parameters:
    """The constants of Eqs 4 and 5. Only `informed_share` (`D_I`) has the paper's value."""

    method: Method = "conserving"
    alpha_max: float = 0.1
    expected_responses: float = 150
    informed_share: float = 0.3
    gamma: float = 1.0

    @property
    def never_learnt(self) -> dict[str, Any]:
        names = "method", "expected_responses", "informed_share"
        return {name: getattr(self, name) for name in names}

    @property
    def stated(self) -> "Parameters":
        """What holds beside an `alpha_max` or `gamma` that someone states."""
        return self

    def fullness(self, respondents: float) -> float:
        return min(1.0, respondents / self.expected_responses)

    def alpha(self, respondents: float) -> float:
        """Eq 4's weight: it grows with the responses until the expected number is reached."""
        return self.alpha_max * self.fullness(respondents)

    def usual_shape(self, vehicles: Series, times_min: Series, delay_min: Series) -> Series:
        """The plans that would be no news. Eq 4 takes those who respond for those who drive."""
        return vehicles


@dataclass(frozen=True)
class Day:
    """`drops` act on the revised forecast. The baseline stays that of the unhindered road."""

    slots: Slots
    baseline: Baseline | Delays
    parameters: Parameters = Parameters()
    counts: tuple[ResponseCount, ...] | CountTable = ()
    drops: tuple[CapacityDrop, ...] = ()


@dataclass(frozen=True)
class ChainDay:
    """A day on a chain. `baselines` are by bottleneck, and one that is left out has no queue.

    `ranges` are for a baseline that is not measured. By entry, they are the low and the high
    factors of each slot's time to the last bottleneck.
    """

    slots: Slots
    baselines: Mapping[str, Baseline | Delays] | MeasuredTimes
    parameters: Parameters = Parameters()
    counts: tuple[ResponseCount, ...] | CountTable = ()
    drops: tuple[CapacityDrop, ...] = ()
    ranges: Mapping[str, Sequence[Sequence[float | None]]] = field(default_factory=dict)
