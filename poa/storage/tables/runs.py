from datetime import datetime

from sqlalchemy import JSON, CheckConstraint, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from poa.storage.archive import Stored
from poa.storage.tables.base import Base, Json
from poa.storage.tables.programmes import Programme


class Schedule(Base):
    __tablename__ = "schedules"

    id: Mapped[str] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"), index=True)
    definition: Mapped[Json]
    version: Mapped[int] = mapped_column(default=1)
    next_due: Mapped[datetime | None]
    """None while it is disabled."""
    deleted: Mapped[bool] = mapped_column(default=False)


class Run(Base):
    __tablename__ = "runs"
    __table_args__ = (
        UniqueConstraint("schedule_id", "due_at"),
        Index(None, "programme_id", "created_at"),
        CheckConstraint(
            "kind = 'issuance' OR status NOT IN ('verified', 'rejected', 'issued')", "preview_is_not_issued"
        ),
    )

    id: Mapped[str] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    kind: Mapped[str]
    request: Mapped[Json]
    programme_definition: Mapped[Json]
    sequence: Mapped[int]
    """It reads the uploads and withdrawals up to this number."""
    status: Mapped[str] = mapped_column(default="queued")
    error: Mapped[str | None]
    shards: Mapped[int]
    shards_done: Mapped[int] = mapped_column(default=0)
    started_by: Mapped[str]
    created_at: Mapped[datetime]
    computed_at: Mapped[datetime | None]
    schedule_id: Mapped[str | None] = mapped_column(ForeignKey("schedules.id"))
    due_at: Mapped[datetime | None]
    manifest: Mapped[Stored | None] = mapped_column(JSON(none_as_null=True))
    summary: Mapped[Json | None]
    decided_by: Mapped[str | None]
    decided_at: Mapped[datetime | None]
    decision_note: Mapped[str | None]
    discarded: Mapped[Json | None]
    """`by`, `at` and `reason`."""
    programme: Mapped[Programme] = relationship(lazy="selectin")

    @property
    def folder(self) -> str:
        """In the archive."""
        return f"{self.programme.folder}/runs/{self.id}"


class Task(Base):
    """Background work that any worker can take. This table is the record; a broker only wakes workers."""

    __tablename__ = "tasks"
    __table_args__ = (UniqueConstraint("run_id", "kind", "name"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[str] = mapped_column(ForeignKey("runs.id"))
    kind: Mapped[str]
    name: Mapped[str]
    payload: Mapped[Json]
    status: Mapped[str] = mapped_column(default="waiting", index=True)
    """waiting, running, done or failed."""
    attempt: Mapped[int] = mapped_column(default=0)
    """Only the latest attempt can commit."""
    lapses: Mapped[int] = mapped_column(default=0)
    """How often its lease has run out since it was last queued."""
    lease_until: Mapped[datetime | None]
    result: Mapped[Json | None]
    error: Mapped[str | None]
