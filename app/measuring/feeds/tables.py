import datetime as dt

from sqlalchemy.orm import Mapped

from app.base.db.base import Base, Document
from app.measuring.detectors.tables import set_key


class FeedRow(Base):
    """How a set's latest batches fared. `refusals` counts those since one was last taken.

    The feed is retired while its arrivals' revision is `retired_revision`. So new readings end
    that, and a sender that repeats old ones does not.
    """

    __tablename__ = "feeds"

    set_id: Mapped[str] = set_key()
    last_batch: Mapped[Document | None]
    refusal: Mapped[Document | None]
    refused_at: Mapped[dt.datetime | None]
    refusals: Mapped[int]
    retired_revision: Mapped[int | None]


class SourceRow(Base):
    """Where a set's readings are fetched. `source` may hold secrets, and is never shown whole.

    `validators` are the headers that make the next request conditional. `failures` counts
    refused files too, whose cause is kept with the feed.
    """

    __tablename__ = "feed_sources"

    set_id: Mapped[str] = set_key()
    source: Mapped[Document]
    validators: Mapped[Document]
    set_at: Mapped[dt.datetime]
    tried_at: Mapped[dt.datetime | None]
    next_at: Mapped[dt.datetime]
    failures: Mapped[int]
    failure: Mapped[Document | None]
    sites_tried_at: Mapped[dt.datetime | None]
    sites_failure: Mapped[Document | None]
