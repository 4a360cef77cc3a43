"""Which of a file's rows to read, and whose queue each one is."""

import numpy as np

from app.base.files.reader import Column
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.forecasting.corridors.road import Road
from app.forecasting.publishing.heads import (
    bottleneck_named,
    bottlenecks_named,
    mapped_heads,
    place_of,
)
from app.forecasting.publishing.schemas import FileOptions
from models.arrays import Mask
from models.errors import InputError, Message

COLUMNS = (
    Column("direction", "direction|方向|上下線?", required=False),
    Column(
        "head",
        "(queue)?head|bottleneck(id|name)?|(渋滞の?)?先頭(地点)?|ボトルネック(箇所)?",
        required=False,
    ),
)


def chosen_rows(road: Road, table: Table, options: FileOptions) -> tuple[Table, list[Message]]:
    """Those of one direction, less the heads that the options leave out."""
    table = _only(_only(table, "direction", options.direction), "head", options.head)
    if "direction" in table and len(set(map(squeezed, table.distinct("direction"))) - {""}) > 1:
        raise _must_choose(table, "direction")
    mapped = mapped_heads(road.bottleneck_names, options.map_head)
    heads = table.distinct("head") if "head" in table else []
    skipped = [head for head in heads if mapped.get(place_of(head), "") is None]
    if not skipped:
        return table, []
    if skipped == heads:
        raise InputError("That leaves no rows to read.", field="map_head")
    notes = [Message("The rows of “%(head)s” were skipped.", head=head) for head in skipped]
    return table.where(~_holds(table, "head", skipped)), notes


def bottlenecks_of(road: Road, table: Table, options: FileOptions) -> list[str]:
    """Each row's. A road with one bottleneck takes any head, since a queue's head wanders."""
    names = road.bottleneck_names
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
        raise _unclear_head(road, table, unclear, fitting[unclear[0]])
    owners = [fitting[head][0] for head in heads]
    if options.bottleneck and "" not in fitting and set(owners) != {mapped[""]}:
        raise InputError(
            "The rows name other queue heads. Leave the bottleneck open, or pick the head "
            "whose rows it is to take.",
            field="bottleneck",
        )
    return owners


def _unclear_head(road: Road, table: Table, heads: list[str], fitting: list[str]) -> InputError:
    if fitting:
        reason = Message(
            "“%(head)s” could be any of %(known)s. Map it to one, as in %(head)s=%(first)s.",
            head=heads[0][:60],
            known=", ".join(fitting),
            first=fitting[0],
        )
    else:
        reason = Message(
            "No one bottleneck is named %(heads)s. This route has: %(known)s. Map each head to "
            "one, as in %(head)s=%(first)s, or to nothing to skip its rows.",
            heads=", ".join(f"“{head[:60]}”" for head in heads[:10]),
            known=", ".join(road.bottleneck_names),
            head=heads[0][:60],
            first=next(iter(road.bottleneck_names)),
        )
    return table.error(table.texts("head").index(heads[0]), "head", reason)


def _only(table: Table, name: str, wanted: str) -> Table:
    if not wanted or name not in table:
        return table
    fitting = [text for text in table.distinct(name) if place_of(text) == place_of(wanted)]
    if not fitting:
        raise _must_choose(table, name)
    return table.where(_holds(table, name, fitting))


def _holds(table: Table, name: str, texts: list[str]) -> Mask:
    cells, wanted = table.columns[name], set(texts)
    return np.array([text in wanted for text in cells.texts])[cells.codes]


def _must_choose(table: Table, name: str) -> InputError:
    return InputError(
        "Say which rows to read. The column “%(column)s” holds: %(found)s.",
        field=name,
        column=table.columns[name].title,
        found=", ".join([text for text in table.distinct(name) if text][:20]),
    )
