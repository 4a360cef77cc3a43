"""The examples as tests want them."""

from contextlib import closing, contextmanager

from app.base.context import Context
from app.base.settings import Settings
from app.console.example.service import EXAMPLE_ID, EXAMPLES, publish_direction
from app.forecasting.forecasts.baselines import FIG_3, BaselineSpec
from tests.support.servers import serving

OUTBOUND = "/api/v1/corridors/tomei-outbound"


def publish_example(context):
    for example in EXAMPLES.values():
        publish_direction(context, example)


@contextmanager
def serving_example(folder, *arguments, **settings):
    """Like `serve --example`, but without the simulated road, whose jobs keep a core busy."""
    url = settings.setdefault("database_url", f"sqlite:///{folder}/peakshift.db")
    context = Context.open(Settings(database_url=url))
    with closing(context.database):
        publish_example(context)
    with serving(folder, *arguments, **settings) as server:
        yield server


def publish_fig_3(context):
    """The inbound road alone, with the paper's day on Saturdays too."""
    fig_3 = BaselineSpec(**FIG_3)
    publish_direction(context, EXAMPLES[EXAMPLE_ID]._replace(baseline_of=lambda _: fig_3))


def publish_outbound(context):
    publish_direction(context, EXAMPLES["tomei-outbound"])
