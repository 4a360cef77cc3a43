"""A scenario: a corridor, a baseline and responses, given whole in one request."""

from pydantic import ConfigDict, Field, model_validator

from app.base.fields import EXIT_MEANS, ClockTime, Date, ExitId, Id, Schema
from app.forecasting.choices.schemas import Assumptions
from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec, ParameterChoices
from app.forecasting.forecasts.baselines import FIG_3, BaselineSpec

# A case from a file of reference cases can be posted as it is, with its notes.
_CASE_NOTES = ("id", "why", "expected", "uxsim_min_from_07")


class ResponseGroup(Schema):
    """Respondents who all gave the same answer."""

    entry: Id
    exit: ExitId | None = Field(default=None, description="By default, past every bottleneck.")
    planned: ClockTime
    chosen: ClockTime | None = Field(default=None, description="By default, as planned.")
    days_later: int = Field(
        default=0, ge=-366, le=366, description="Not 0 for those who move to another date."
    )
    count: int = Field(default=1, ge=0, le=100_000_000)


class Scenario(Schema):
    corridor: CorridorSpec
    baseline: BaselineSpec
    entry: Id
    exit: ExitId | None = Field(default=None, description=EXIT_MEANS)
    date: Date | None = Field(
        default=None, description="By default, the first day from today that has 24 hours."
    )


class SimulationScenario(Assumptions, Scenario):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "corridor": EXAMPLE_CORRIDOR,
                    "baseline": FIG_3,
                    "entry": "gotemba",
                    "behaviour": {"informed_share": 0.3, "value_of_time_per_h": 2400},
                    "tolls": [500 * (13 <= hour < 21) for hour in range(24)],
                }
            ]
        }
    )


class RevisionScenario(Scenario):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "corridor": EXAMPLE_CORRIDOR,
                    "baseline": FIG_3,
                    "entry": "gotemba",
                    "responses": [
                        {"entry": "gotemba", "planned": "17:00", "chosen": "13:00", "count": 10}
                    ],
                }
            ]
        }
    )

    parameters: ParameterChoices | None = None
    responses: list[ResponseGroup] = Field(default=[], max_length=20_000)

    @model_validator(mode="before")
    @classmethod
    def _ignore_case_notes(cls, value: object) -> object:
        if isinstance(value, dict):
            return {name: part for name, part in value.items() if name not in _CASE_NOTES}
        return value
