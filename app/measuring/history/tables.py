from typing import Literal

from sqlalchemy import ForeignKey, LargeBinary, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document
from app.measuring.detectors.tables import set_key

Part = Literal["block", "days", "correction", "concerns"]


class LearntRow(Base):
    """What a corridor has learnt from a set, as NumPy arrays. Any row can be learnt again.

    A `block` row has a digest of each date's readings in one of the set's blocks. A `days` row
    has what four weeks of days measured and taught. A `correction` row has the correction's fit
    after `number` days. `concerns` has what the latest day showed to be wrong.
    """

    __tablename__ = "learnt"

    corridor_id: Mapped[str] = mapped_column(
        ForeignKey("corridors.id", ondelete="CASCADE"), primary_key=True
    )
    set_id: Mapped[str] = set_key()
    part: Mapped[Part] = mapped_column(Text, primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    about: Mapped[Document]
    arrays: Mapped[bytes] = mapped_column(LargeBinary)
