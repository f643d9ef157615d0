"""What the database knows of the archive. A restored database gives itself away by knowing less."""

from datetime import datetime

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from poa.storage.tables.base import Base


class ArchiveTie(Base):
    """One row, whose `marker` the archive's marker repeats."""

    __tablename__ = "archive_tie"
    __table_args__ = (CheckConstraint("id = 1", "one_row"),)

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    marker: Mapped[str]
    marked_url: Mapped[str | None]
    """Where the marker was first found or written. None until then."""


class ChangeRecord(Base):
    """A change that may lower credits. The row is stored with the change, and the archive gets its copy after."""

    __tablename__ = "change_records"

    key: Mapped[str] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"), index=True)
    at: Mapped[datetime]
    waiting: Mapped[bool] = mapped_column(index=True)
    text: Mapped[str | None] = mapped_column(deferred=True)
    """Kept only while it is waiting to be archived."""


class IssuanceRecord(Base):
    """Stored before the record is archived, so that one left by a crash is not taken for a lost issuance."""

    __tablename__ = "issuance_records"
    __table_args__ = (CheckConstraint("state IN ('drafted', 'abandoned', 'committed', 'sealed')", "state"),)

    key: Mapped[str] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"), index=True)
    number: Mapped[int]
    at: Mapped[datetime]
    state: Mapped[str]
