"""Whose queue each of a file's rows is."""

from itertools import pairwise

from app.base.files.choosing import matches_nothing, must_choose, note_choice
from app.base.files.spelling import listed
from app.base.files.table import Table
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.publishing.heads import (
    bottleneck_named,
    bottlenecks_named,
    mapped_heads,
    place_of,
)
from app.forecasting.publishing.schemas import FileOptions
from app.forecasting.slot_files.columns import time_column
from models.errors import InputError, Message

_YEAR_DAYS = 366


def rows_of_heads(corridor: Corridor, table: Table, options: FileOptions) -> Table:
    """Less the heads that the options leave out. Sheets may be named for bottlenecks."""
    names = corridor.bottleneck_names
    if "head" not in table and all(bottlenecks_named(names, name) for name in table.sheet_names):
        table = table.with_sheets_as("head", lambda source: source.name)
    mapped = mapped_heads(names, options.map_head)
    heads = table.distinct("head") if "head" in table else []
    wishes = [("head", options.head), *(("map_head", head) for head in mapped)]
    for field, wish in wishes:
        if wish and place_of(wish) not in map(place_of, heads):
            raise (
                must_choose(table, "head", field)
                if heads
                else matches_nothing(table.upload, wish, field)
            )
    picked = [h for h in heads if not options.head or place_of(h) == place_of(options.head)]
    kept = [head for head in picked if mapped.get(place_of(head), "") is not None]
    if kept != heads:
        if not kept:
            raise InputError("That leaves no rows to read.", field="map_head")
        note_choice(table, "head", kept, (head for head in heads if head not in kept))
        table = table.where(table.holds("head", kept))
    if len(names) == 1:
        _check_one_head(corridor, table, [h for h in kept if h and not mapped.get(place_of(h))])
    return table


def _check_one_head(corridor: Corridor, table: Table, heads: list[str]) -> None:
    """A sole bottleneck takes a head of any name, since heads wander, but not two in a year."""
    ((bottleneck, name),) = corridor.bottleneck_names.items()
    strangers = [head for head in heads if not bottlenecks_named(corridor.bottleneck_names, head)]
    if not strangers:
        return
    dates = table.moments("date" if "date" in table else time_column(table))
    pairs = zip(dates, table.texts("head"), strict=True)
    seen = sorted({(date.toordinal(), head) for date, head in pairs if head})
    for (before, one), (after, other) in pairwise(seen):
        is_another = place_of(one) != place_of(other) and not {one, other}.isdisjoint(strangers)
        if is_another and after - before <= _YEAR_DAYS:
            raise InputError(
                "The file has several queue heads: %(found)s. Say which one to read, or map those "
                "that are this corridor’s, as in %(head)s=%(first)s.",
                field="head",
                found=listed(filter(None, table.distinct("head")), 20),
                head=strangers[0][:60],
                first=bottleneck,
            )
    fact = Message(
        "Queues at %(heads)s were taken to be those of %(name)s.",
        heads=listed(strangers),
        name=name,
    )
    table.upload.note(fact)


def bottlenecks_of(corridor: Corridor, table: Table, options: FileOptions) -> list[str]:
    """Each row's."""
    names = corridor.bottleneck_names
    # Rows that were picked by their head all go to the bottleneck that was chosen for them.
    if len(names) == 1 or "head" not in table or (options.head and options.bottleneck):
        return [bottleneck_named(names, options.bottleneck, "bottleneck")] * len(table)
    heads, mapped = table.texts("head"), mapped_heads(names, options.map_head)
    if options.bottleneck:
        mapped[""] = bottleneck_named(names, options.bottleneck, "bottleneck")
    else:
        table.require("head")
    fitting = {
        head: [given] if (given := mapped.get(place_of(head))) else bottlenecks_named(names, head)
        for head in dict.fromkeys(heads)
    }
    if unclear := [head for head, found in fitting.items() if len(found) != 1]:
        raise _unclear_head(corridor, table, unclear, fitting[unclear[0]])
    owners = [fitting[head][0] for head in heads]
    if options.bottleneck and "" not in fitting and set(owners) != {mapped[""]}:
        raise InputError(
            "The rows name other queue heads. Leave the bottleneck open, or pick the head "
            "whose rows it is to take.",
            field="bottleneck",
        )
    return owners


def _unclear_head(
    corridor: Corridor, table: Table, heads: list[str], fitting: list[str]
) -> InputError:
    if fitting:
        reason = Message(
            "“%(head)s” could be any of %(known)s. Map it to one, as in %(head)s=%(first)s.",
            head=heads[0][:60],
            known=", ".join(fitting),
            first=fitting[0],
        )
    else:
        reason = Message(
            "No one bottleneck is named %(heads)s. This corridor has: %(known)s. Map each head to "
            "one, as in %(head)s=%(first)s, or to nothing to skip its rows.",
            heads=", ".join(f"“{head[:60]}”" for head in heads[:10]),
            known=", ".join(corridor.bottleneck_names),
            head=heads[0][:60],
            first=next(iter(corridor.bottleneck_names)),
        )
    return table.error(table.texts("head").index(heads[0]), "head", reason)
