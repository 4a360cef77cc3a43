import datetime as dt

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, Document


class BaselineRow(Base):
    __tablename__ = "baselines"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    definition: Mapped[Document]
    parameters: Mapped[Document]
    example: Mapped[bool]
    published_at: Mapped[dt.datetime]
