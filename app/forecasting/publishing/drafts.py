"""Baselines made from some bottlenecks' queues, and what they do to those already published."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.baselines import BaselineSpec, QueueBaseline
from app.forecasting.forecasts.tables import BaselineRow
from models.errors import Message

Drafts = Mapping[dt.date, BaselineSpec]


@dataclass(frozen=True)
class Revision:
    """A date's baseline as it will be stored. `warnings` tell what of the old one is lost."""

    baseline: BaselineSpec
    replaces: bool = False
    kept: tuple[str, ...] = ()
    keeps_example: bool = False
    warnings: tuple[Message, ...] = ()


def draft_of(corridor: Corridor, queues: Mapping[str, QueueBaseline]) -> BaselineSpec:
    """A sole bottleneck goes unnamed, so that programs which know only that form can read it."""
    if len(corridor.model.links) == 1:
        return BaselineSpec(**dict(queues[corridor.model.last.id]))
    return BaselineSpec(bottlenecks=_in_order(corridor, queues))


def revisions(
    session: Session, corridor: Corridor, drafts: Drafts, *, keep_others: bool
) -> dict[dt.date, Revision]:
    """With `keep_others`, a bottleneck that a draft leaves out keeps its published queue."""
    query = (
        select(BaselineRow).filter_by(corridor_id=corridor.id).where(BaselineRow.date.in_(drafts))
    )
    rows = {row.date: row for row in session.scalars(query)}
    return {
        date: _over(corridor, rows[date], draft, keep_others) if date in rows else Revision(draft)
        for date, draft in sorted(drafts.items())
    }


def _over(corridor: Corridor, row: BaselineRow, draft: BaselineSpec, keep_others: bool) -> Revision:
    if draft.measured or draft.history:
        return Revision(draft, replaces=True)
    stored = BaselineSpec(**row.definition)
    if stored.measured or stored.history:
        lost = Message(
            "This replaces a forecast from history for the whole road, with its ranges. "
            "Only the queues given here remain."
        )
        return Revision(draft, replaces=True, warnings=(lost,))
    new = draft.queues(corridor.model)
    others = {
        name: queue for name, queue in stored.queues(corridor.model).items() if name not in new
    }
    if others and keep_others:
        whole = BaselineSpec(bottlenecks=_in_order(corridor, {**others, **new}))
        return Revision(whole, replaces=True, kept=tuple(others), keeps_example=row.example)
    removed = (
        Message("The published queue at %(name)s is removed.", name=corridor.bottleneck_names[name])
        for name in others
    )
    return Revision(draft, replaces=True, warnings=tuple(removed))


def _in_order(corridor: Corridor, queues: Mapping[str, QueueBaseline]) -> dict[str, QueueBaseline]:
    """An id that the road lacks stays, to be refused with the rest of the checks."""
    return {name: queues[name] for name in corridor.bottleneck_names if name in queues} | dict(
        queues
    )
