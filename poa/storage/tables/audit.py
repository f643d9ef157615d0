from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from poa.storage.tables.base import APPEND_ONLY, Base, Json


class AuditEvent(Base):
    __tablename__ = "audit_events"
    __table_args__ = (Index(None, "programme_id", "subject"), APPEND_ONLY)

    id: Mapped[int] = mapped_column(primary_key=True)
    programme_id: Mapped[int | None] = mapped_column(ForeignKey("programmes.id"))
    at: Mapped[datetime]
    actor: Mapped[str]
    token_id: Mapped[int | None] = mapped_column(ForeignKey("tokens.id"))
    action: Mapped[str]
    """The kind of thing and what befell it: `cpa.included`."""
    subject: Mapped[str]
    """Its code or id."""
    details: Mapped[Json]
