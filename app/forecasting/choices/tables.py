from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document


class CostsRow(Base):
    """The fit that a corridor's advice and simulations use. Without one, they use the defaults."""

    __tablename__ = "fitted_costs"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    costs: Mapped[Document]
