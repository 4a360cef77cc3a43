"""A corridor's bottlenecks as JSON: a list, and the older form that holds only the last."""

import hashlib
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from app.base.fields import Capacity, Flow, Id, Post, Schema
from app.forecasting.corridors.names import Name
from models import forecast
from models.errors import InputError
from models.forecast.chain import SOLE_BOTTLENECK, THROUGH_SHARE

MOST_BOTTLENECKS = 30
Background = Annotated[
    list[Flow],
    Field(min_length=24, max_length=24, description="Demand in each hour while there is no queue."),
]
Assumable = Literal["capacity_vph", "background_vph", "through_share"]


class Bottleneck(Schema):
    name: Name
    km: Post
    capacity_vph: Capacity = Field(description="The rate at which a queue discharges.")


class Merge(Schema):
    name: Name
    km: Post
    mainline_capacity_vph: Capacity = Field(
        description="What the mainline gets once the queue is past the merge."
    )


class ListedBottleneck(Bottleneck):
    id: Id
    background_vph: Background
    merge: Merge | None = None
    through_share: float = Field(
        default=THROUGH_SHARE,
        ge=0,
        le=1,
        description="How much of what leaves the bottleneck before it comes here.",
    )
    assumed: list[Assumable] = Field(
        default=[], max_length=3, description="The figures that nobody measured or stated."
    )

    @property
    def model(self) -> forecast.Bottleneck:
        own = self.merge
        merge = forecast.Merge(own.km, own.mainline_capacity_vph) if own else None
        figures = self.km, self.capacity_vph, tuple(self.background_vph)
        return forecast.Bottleneck(self.id, *figures, merge, self.through_share)


class OlderForm(NamedTuple):
    """The fields of a corridor that has only one bottleneck."""

    bottleneck: Bottleneck | None
    merge: Merge | None
    background_vph: list[float] | None

    @classmethod
    def of(cls, listed: ListedBottleneck) -> "OlderForm":
        own = Bottleneck(name=listed.name, km=listed.km, capacity_vph=listed.capacity_vph)
        return cls(own, listed.merge, listed.background_vph)

    @property
    def checksum(self) -> str:
        return hashlib.blake2b(repr(self).encode(), digest_size=6).hexdigest()

    def listed(self, like: ListedBottleneck | None = None) -> ListedBottleneck:
        """`like` gives what this form cannot say."""
        if self.bottleneck is None or self.background_vph is None:
            missing = "background_vph" if self.bottleneck else "bottleneck"
            raise InputError("This is required.", field=missing)
        own = {**dict(self.bottleneck), "merge": self.merge, "background_vph": self.background_vph}
        if like is None:
            return ListedBottleneck(id=SOLE_BOTTLENECK, **own)
        assumed = [n for n in like.assumed if own.get(n, getattr(like, n)) == getattr(like, n)]
        return like.model_copy(update=own | ({"assumed": assumed} if like.assumed else {}))


def reconciled(
    listed: list[ListedBottleneck], older: OlderForm, checksum: str | None
) -> list[ListedBottleneck]:
    """A program may read both forms, change either, and send both back."""
    if not listed:
        return [older.listed()]
    newer = OlderForm.of(listed[-1])
    if older.bottleneck is None:
        older = OlderForm(newer.bottleneck, older.merge or newer.merge, older.background_vph)
    older = older._replace(background_vph=older.background_vph or newer.background_vph)
    if older == newer or checksum == older.checksum:
        return listed
    if checksum == newer.checksum:
        return [*listed[:-1], older.listed(like=listed[-1])]
    raise InputError(
        "The last of these differs from bottleneck, merge and background_vph. "
        "Give one form or the other.",
        field="bottlenecks",
    )
