"""The examples as tests want them."""

from contextlib import closing, contextmanager

from sqlalchemy import insert, select

from app.base.access.tables import AuditRow
from app.base.context import Context
from app.base.settings import Settings
from app.console.example.service import EXAMPLE_ID, EXAMPLES, Example, publish_direction
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.schemas import AS_IN_THE_PAPER, EXAMPLE_CORRIDOR
from app.forecasting.corridors.service import all_corridors, load_corridor
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.baselines import FIG_3, BaselineSpec
from app.forecasting.forecasts.tables import BaselineRow
from tests.support.forks import ForkedCommand
from tests.support.servers import serving
from tests.support.shortcuts import migrate_quickly, put_off_hourly_jobs

OUTBOUND = "/api/v1/corridors/tomei-outbound"
_fig_3_rows = {}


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
        put_off_hourly_jobs(context)
    with serving(folder, *arguments, start=start, **settings) as server:
        yield server


def publish_fig_3(context):
    """The inbound road alone, with the paper's day on Saturdays too, and its trust throughout."""
    fig_3 = BaselineSpec(**FIG_3)
    publish_direction(context, Example(EXAMPLE_CORRIDOR, lambda _: fig_3))
    with context.database.write() as session:
        session.get_one(CorridorRow, EXAMPLE_ID).parameters = AS_IN_THE_PAPER
        record_change(context, session, load_corridor(session, EXAMPLE_ID), Changed.PARAMETERS)


def copy_fig_3(context):
    """What `publish_fig_3` stored in the first empty database, which is quicker than doing it."""
    with context.database.read() as session:
        is_empty = not all_corridors(session)
    if not (is_empty and _fig_3_rows):
        publish_fig_3(context)
        if is_empty:
            _keep_fig_3(context)
        return
    with context.database.write() as session:
        for table, rows in _fig_3_rows.items():
            session.execute(insert(table), rows)
        record_change(context, session, load_corridor(session, EXAMPLE_ID), Changed.PARAMETERS)


def _keep_fig_3(context):
    with context.database.read() as session:
        for table in (CorridorRow.__table__, BaselineRow.__table__, AuditRow.__table__):
            given = [column for column in table.c if column is not table.autoincrement_column]
            _fig_3_rows[table] = list(map(dict, session.execute(select(*given)).mappings()))


def publish_outbound(context):
    publish_direction(context, EXAMPLES["tomei-outbound"])
