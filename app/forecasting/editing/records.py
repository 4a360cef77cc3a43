"""What is stored of a corridor must mean the same after the corridor has changed."""

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.base.db.schema import all_tables
from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.tables import NAMES_PLACE
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.tables import BaselineRow, DropRow, FrozenRow
from models.errors import InputError
from models.forecast import Chain, ChainDay, forecast_chain_day


def carry_over(session: Session, corridor: Corridor, changed: Corridor) -> None:
    """Refuses a change that they cannot survive."""
    heirs = _heirs(corridor.model, changed.model)
    _check_interchanges(session, corridor, changed.spec, heirs)
    _carry_exits(session, corridor, changed.model, heirs)
    for row in session.scalars(select(BaselineRow).filter_by(corridor_id=corridor.id)):
        _carry_baseline(row, corridor, changed, heirs)
    for drop in session.scalars(select(DropRow).filter_by(corridor_id=corridor.id)):
        if drop.bottleneck not in heirs and drop.lifted_at is None:
            raise Problem(
                "An incident on %(date)s is at the bottleneck “%(name)s”. Lift it first.",
                status=409,
                field="bottlenecks",
                date=corridor.date_at(drop.starts_at),
                name=drop.bottleneck,
            )
        drop.bottleneck = heirs.get(drop.bottleneck, drop.bottleneck)


def _heirs(old: Chain, new: Chain) -> dict[str, str]:
    """Each bottleneck's new id. A sole one need not have had an id, so its post will do."""
    heirs = {link.id: link.id for link in old.links if any(link.id == n.id for n in new.links)}
    if len(old.links) == 1 and not heirs:
        nearest = min(new.links, key=lambda link: abs(link.bottleneck_km - old.last.bottleneck_km))
        heirs[old.last.id] = nearest.id
    return heirs


def _check_interchanges(
    session: Session, corridor: Corridor, spec: CorridorSpec, heirs: dict[str, str]
) -> None:
    queries = [
        (select(stop).where(table.c.corridor_id == corridor.id).limit(1), stop)
        for table in all_tables().tables.values()
        for stop in table.columns
        if stop.info == NAMES_PLACE
    ]
    for field in ("timezone", "slot_minutes"):
        is_changed = getattr(spec, field) != getattr(corridor.spec, field)
        if is_changed and any(session.scalar(query) for query, _ in queries):
            raise Problem(
                "Stored responses or actuals name slots by this setting, so it cannot change. "
                "Create a new corridor instead.",
                status=409,
                field=field,
            )
    altered = [
        stop for stop in corridor.names if _is_altered(stop, corridor.model, spec.model, heirs)
    ]
    for query, stop in queries if altered else ():
        if name := session.scalar(query.where(stop.in_(altered))):
            raise Problem(
                "Stored responses or actuals use the interchange “%(name)s”. It cannot be removed, "
                "nor put on the other side of the bottleneck or the merge. "
                "Create a new corridor instead.",
                status=409,
                field="interchanges",
                name=name,
            )


def _carry_exits(session: Session, corridor: Corridor, new: Chain, heirs: dict[str, str]) -> None:
    """A trip that ends at a bottleneck follows it, if its name as an exit changes."""
    named = {link.id: exit for exit, link in new.bottleneck_exits.items()}
    moves = {
        exit: heir
        for exit, link in corridor.model.bottleneck_exits.items()
        if (heir := named.get(heirs.get(link.id, ""))) != exit
    }
    if not moves:
        return
    responses, actuals = (all_tables().tables[name] for name in ("responses", "actuals"))
    for exit, heir in moves.items():
        if not heir:
            # Following measures its own again.
            own = delete(actuals).filter_by(corridor_id=corridor.id, exit=exit, automatic=True)
            session.execute(own)
        for column in responses.c.exit, responses.c.shown_to, actuals.c.exit:
            is_named = (column.table.c.corridor_id == corridor.id) & (column == exit)
            if heir:
                session.execute(update(column.table).where(is_named).values({column: heir}))
            elif column.info == NAMES_PLACE and session.scalar(
                select(column).where(is_named).limit(1)
            ):
                raise Problem(
                    "Stored responses or actuals end at the bottleneck “%(name)s”, so it cannot "
                    "be removed. Create a new corridor instead.",
                    status=409,
                    field="bottlenecks",
                    name=exit,
                )
    for row in session.scalars(select(FrozenRow).filter_by(corridor_id=corridor.id)):
        row.entries = {
            entry: {heir: trip for exit, trip in trips.items() if (heir := moves.get(exit, exit))}
            for entry, trips in row.entries.items()
        }


def _is_altered(stop: str, old: Chain, new: Chain, heirs: dict[str, str]) -> bool:
    """An added bottleneck alters nothing. One that is removed alters its own entries."""
    if stop not in new.posts_km:
        return True
    for link in old.links:
        if link.id not in heirs:
            if stop in link.own_entries:
                return True
            continue
        before, after = (
            stop in each.entries and 1 + each.joins_from_side(stop)
            for each in (link, new.link(heirs[link.id]))
        )
        if before != after:
            return True
    return False


def _carry_baseline(
    row: BaselineRow, corridor: Corridor, changed: Corridor, heirs: dict[str, str]
) -> None:
    baseline = BaselineSpec(**row.definition)
    if not baseline.measured and (baseline.bottlenecks or len(changed.model.links) > 1):
        queues = {heirs.get(name, name): q for name, q in baseline.queues(corridor.model).items()}
        if queues != baseline.bottlenecks:
            baseline = BaselineSpec(bottlenecks=queues, history=baseline.history)
            row.definition = baseline.stored
    try:
        slots = changed.timetable(row.date)
        forecast_chain_day(changed.model, ChainDay(slots.model, baseline.on(changed.model, slots)))
    except InputError as error:
        raise Problem(
            "The baseline of %(date)s would no longer fit: %(reason)s",
            status=409,
            field=error.field,
            date=row.date,
            reason=error.message,
        ) from None
