"""A `definition` is the spec as users wrote it. A `key` is the lower-case code, since codes match in any case."""

from datetime import date, datetime

from sqlalchemy import JSON, BigInteger, CheckConstraint, ForeignKey, Index, LargeBinary, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from poa.months import today
from poa.portfolio.specs import ProgrammeSpec
from poa.storage.archive import Stored
from poa.storage.tables.base import APPEND_ONLY, Base, Json


class Programme(Base):
    """Its row is the lock under which its CPAs, uploads and ledger change."""

    __tablename__ = "programmes"

    id: Mapped[int] = mapped_column(primary_key=True)
    code: Mapped[str]
    key: Mapped[str] = mapped_column(unique=True)
    definition: Mapped[Json]
    version: Mapped[int] = mapped_column(default=1)
    sequence: Mapped[int] = mapped_column(default=0)
    """The last number taken by an upload, a withdrawal or an approval."""

    @property
    def spec(self) -> ProgrammeSpec:
        return ProgrammeSpec.model_validate(self.definition)

    @property
    def folder(self) -> str:
        """In the archive."""
        return f"programmes/{self.key}"

    def next_sequence(self) -> int:
        self.sequence += 1
        return self.sequence


class CpaTypeVersion(Base):
    __tablename__ = "cpa_type_versions"
    __table_args__ = (UniqueConstraint("programme_id", "key", "version"), APPEND_ONLY)

    id: Mapped[int] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    key: Mapped[str]
    version: Mapped[int]
    definition: Mapped[Json]
    created_at: Mapped[datetime]


class Inclusion(Base):
    __tablename__ = "inclusions"
    __table_args__ = APPEND_ONLY

    id: Mapped[int] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    included_on: Mapped[date]
    recorded_at: Mapped[datetime]
    recorded_by: Mapped[str]
    assessment: Mapped[bytes] = mapped_column(LargeBinary, deferred=True)
    """Parquet, a row for each CPA and criterion. It is kept here to be stored in the same transaction."""


class Cpa(Base):
    __tablename__ = "cpas"
    __table_args__ = (
        UniqueConstraint("programme_id", "key"),
        Index(None, "programme_id", "crediting_end"),
        CheckConstraint("state IN ('proposed', 'included', 'excluded')", "state"),
        CheckConstraint("state <> 'included' OR type_version_id IS NOT NULL", "keeps_its_type"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    code: Mapped[str]
    key: Mapped[str]
    shard: Mapped[int]
    """Never changes: its readings are stored, and its runs computed, with the others of this number."""
    definition: Mapped[Json]
    version: Mapped[int] = mapped_column(default=1)
    state: Mapped[str] = mapped_column(default="proposed")
    type_version_id: Mapped[int | None] = mapped_column(ForeignKey("cpa_type_versions.id"))
    """Fixed at inclusion. Until then it follows its type's latest version."""
    inclusion_id: Mapped[int | None] = mapped_column(ForeignKey("inclusions.id"))
    included_on: Mapped[date | None]
    footprint: Mapped[Json | None]
    """From inclusion on: what the checks for double counting and debundling need of it."""
    excluded_on: Mapped[date | None]
    exclusion_reason: Mapped[str | None]
    file_map: Mapped[str | None]
    """As JSON."""

    # Copied from the definition, to search and sort by.
    name: Mapped[str]
    type_key: Mapped[str]
    crediting_start: Mapped[date]
    crediting_end: Mapped[date]

    @property
    def status(self) -> str:
        return "ended" if self.state == "included" and self.crediting_end < today() else self.state


class Evidence(Base):
    __tablename__ = "evidence"
    __table_args__ = APPEND_ONLY

    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"), primary_key=True)
    sha256: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str]
    size: Mapped[int] = mapped_column(BigInteger)
    stored: Mapped[Stored] = mapped_column(JSON)
    received_at: Mapped[datetime]
    sender: Mapped[str]
