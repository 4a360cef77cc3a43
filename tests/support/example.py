"""The examples as tests want them."""

from contextlib import closing, contextmanager

from app.base.context import Context
from app.base.settings import Settings
from app.console.example.service import EXAMPLE_ID, EXAMPLES, publish_direction
from app.forecasting.forecasts.baselines import FIG_3, BaselineSpec
from tests.support.forks import ForkedCommand
from tests.support.servers import serving
from tests.support.shortcuts import migrate_quickly, put_off_retention

OUTBOUND = "/api/v1/corridors/tomei-outbound"


def publish_example(context):
    for example in EXAMPLES.values():
        publish_direction(context, example)


@contextmanager
def serving_example(folder, *arguments, start=ForkedCommand, **settings):
    """Like `serve --example`, but without the simulated road, whose jobs keep a core busy."""
    url = settings.setdefault("database_url", f"sqlite:///{folder}/peakshift.db")
    migrate_quickly(url)
    context = Context.open(Settings(database_url=url))
    with closing(context.database):
        publish_example(context)
        put_off_retention(context)
    with serving(folder, *arguments, start=start, **settings) as server:
        yield server


def publish_fig_3(context):
    """The inbound road alone, with the paper's day on Saturdays too."""
    fig_3 = BaselineSpec(**FIG_3)
    publish_direction(context, EXAMPLES[EXAMPLE_ID]._replace(baseline_of=lambda _: fig_3))


def publish_outbound(context):
    publish_direction(context, EXAMPLES["tomei-outbound"])
