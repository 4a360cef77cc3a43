"""The examples as tests want them."""

from app.console.example.service import EXAMPLE_ID, EXAMPLES, publish_direction
from app.forecasting.forecasts.baselines import FIG_3, BaselineSpec

OUTBOUND = "/api/v1/corridors/tomei-outbound"


def publish_fig_3(context):
    """The inbound road alone, with the paper's day on Saturdays too."""
    fig_3 = BaselineSpec(**FIG_3)
    publish_direction(context, EXAMPLES[EXAMPLE_ID]._replace(baseline_of=lambda _: fig_3))


def publish_outbound(context):
    publish_direction(context, EXAMPLES["tomei-outbound"])
