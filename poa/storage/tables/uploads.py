from datetime import datetime

from sqlalchemy import JSON, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from poa.storage.archive import Stored
from poa.storage.tables.base import APPEND_ONLY, Base, Json

SEVERAL_STEPS = -1


class Upload(Base):
    __tablename__ = "uploads"
    __table_args__ = (
        UniqueConstraint("programme_id", "sequence"),
        Index(None, "programme_id", "fingerprint"),
        APPEND_ONLY,
    )

    id: Mapped[str] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    sequence: Mapped[int]
    fingerprint: Mapped[str]
    """The same for the same bytes, understood in the same way."""
    sender: Mapped[str]
    received_at: Mapped[datetime]
    sources: Mapped[Json]
    """`received`: the files as they were sent. `names`: the tables in them, in the order of the readings' `file`."""
    receipt: Mapped[Json]
    """How it was understood, and what it changed."""
    withdrawal: Mapped["Withdrawal | None"] = relationship(lazy="joined")


class UploadPart(Base):
    """An upload's monthly rows and registers for one shard, as Parquet. In archive format 1 it has all the rows."""

    __tablename__ = "upload_parts"
    __table_args__ = APPEND_ONLY

    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"), primary_key=True)
    shard: Mapped[int] = mapped_column(primary_key=True)
    sequence: Mapped[int] = mapped_column(primary_key=True)
    stored: Mapped[Stored] = mapped_column(JSON)


class RowBlock(Base):
    """One CPA's stretch of a Parquet file of an upload's daily and finer rows."""

    __tablename__ = "row_blocks"
    __table_args__ = APPEND_ONLY

    cpa_id: Mapped[int] = mapped_column(ForeignKey("cpas.id"), primary_key=True)
    sequence: Mapped[int] = mapped_column(primary_key=True)
    first_month: Mapped[int] = mapped_column(primary_key=True)
    last_month: Mapped[int]
    step: Mapped[int]
    """The shortest."""
    offset: Mapped[int]
    rows: Mapped[int]
    key: Mapped[str]
    sha256: Mapped[str]
    size: Mapped[int]
    """These three are the whole file's."""


class UploadCpa(Base):
    """Says that an upload has readings of a CPA, and for which months."""

    __tablename__ = "upload_cpas"
    __table_args__ = (Index(None, "programme_id", "sequence"), APPEND_ONLY)

    cpa_id: Mapped[int] = mapped_column(ForeignKey("cpas.id"), primary_key=True)
    sequence: Mapped[int] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    first_month: Mapped[int]
    last_month: Mapped[int]
    step: Mapped[int]
    """Of all its rows, or SEVERAL_STEPS."""


class Withdrawal(Base):
    __tablename__ = "withdrawals"
    __table_args__ = (UniqueConstraint("programme_id", "upload_sequence"), APPEND_ONLY)

    upload_id: Mapped[str] = mapped_column(ForeignKey("uploads.id"), primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    upload_sequence: Mapped[int]
    sequence: Mapped[int]
    reason: Mapped[str]
    by: Mapped[str]
    at: Mapped[datetime]


class Snapshot(Base):
    """A cache: all of a shard's parts up to a sequence number, in one file."""

    __tablename__ = "snapshots"

    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"), primary_key=True)
    shard: Mapped[int] = mapped_column(primary_key=True)
    sequence: Mapped[int] = mapped_column(primary_key=True)
    stored: Mapped[Stored] = mapped_column(JSON)


class RollupCache(Base):
    """A cache: names the roll-ups that the shard's newest run archived, and those of the run that had the most."""

    __tablename__ = "rollup_caches"

    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"), primary_key=True)
    shard: Mapped[int] = mapped_column(primary_key=True)
    is_fullest: Mapped[bool] = mapped_column(primary_key=True)
    stored: Mapped[Stored] = mapped_column(JSON)
    rows: Mapped[int]
