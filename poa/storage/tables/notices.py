from datetime import datetime

from sqlalchemy import CheckConstraint
from sqlalchemy.orm import Mapped, mapped_column

from poa.storage.tables.base import Base


class NoticeTopic(Base):
    """Something that has been put in a notice, and is not told again."""

    __tablename__ = "notice_topics"

    key: Mapped[str] = mapped_column(primary_key=True)


class Notice(Base):
    """One message to one destination."""

    __tablename__ = "notices"
    __table_args__ = (CheckConstraint("state IN ('waiting', 'sending', 'sent', 'failed')", "state"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    destination: Mapped[str]
    """A digest of its URL, which may hold a password."""
    title: Mapped[str]
    body: Mapped[str]
    state: Mapped[str] = mapped_column(index=True)
    """One that a crash leaves `sending` may have arrived, so it stays so."""
    tries: Mapped[int]
    due_at: Mapped[datetime]
