"""The constraints here are what makes a tonne be issued once, whatever the code above them does."""

from datetime import datetime

from sqlalchemy import JSON, BigInteger, CheckConstraint, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from poa.storage.archive import Stored
from poa.storage.tables.base import APPEND_ONLY, Base, Json


class RunReason(Base):
    """A manager's word on one CPA of a run: the `approval` of a rise, or why it is `above_estimate`."""

    __tablename__ = "run_reasons"
    __table_args__ = APPEND_ONLY

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[str] = mapped_column(ForeignKey("runs.id"), index=True)
    cpa_id: Mapped[int] = mapped_column(ForeignKey("cpas.id"))
    kind: Mapped[str]
    reason: Mapped[str]
    sequence: Mapped[int]
    by: Mapped[str]
    at: Mapped[datetime]


class Issuance(Base):
    """One link of a programme's chain. With no run, it enters what was issued before the programme moved in."""

    __tablename__ = "issuances"
    __table_args__ = (
        UniqueConstraint("programme_id", "number"),
        CheckConstraint("(number = 1) = (previous_id IS NULL)", "follows_another"),
        APPEND_ONLY,
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    number: Mapped[int]
    previous_id: Mapped[int | None] = mapped_column(ForeignKey("issuances.id"), unique=True)
    run_id: Mapped[str | None] = mapped_column(ForeignKey("runs.id"), unique=True)
    credits: Mapped[int] = mapped_column(BigInteger)
    net_credits: Mapped[int] = mapped_column(BigInteger)
    last_serial: Mapped[int] = mapped_column(BigInteger)
    left_out: Mapped[Json]
    """The stale CPAs, each with the cause."""
    record: Mapped[Stored] = mapped_column(JSON)
    issued_by: Mapped[str]
    issued_at: Mapped[datetime]


class Settlement(Base):
    """One step of a CPA's account. Two issuances that start from the same step cannot both be stored.

    A trigger makes each step follow the one before it, with no gap or overlap in its months.
    """

    __tablename__ = "settlements"
    __table_args__ = (
        UniqueConstraint("cpa_id", "first_month"),
        CheckConstraint("first_month IS NULL OR first_month <= last_month", "period"),
        APPEND_ONLY,
    )

    cpa_id: Mapped[int] = mapped_column(ForeignKey("cpas.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    issuance_id: Mapped[int] = mapped_column(ForeignKey("issuances.id"), index=True)
    first_month: Mapped[int | None]
    """None if it only corrects."""
    last_month: Mapped[int]


class LedgerEntry(Base):
    __tablename__ = "ledger_entries"
    __table_args__ = (
        UniqueConstraint("issuance_id", "cpa_id", "vintage", "kind"),
        UniqueConstraint("programme_id", "serial_from"),
        UniqueConstraint("programme_id", "serial_to"),
        Index(None, "cpa_id", "vintage"),
        CheckConstraint("net_credits >= 0 AND net_credits <= credits", "net"),
        CheckConstraint("serial_from IS NULL OR serial_to - serial_from + 1 = credits", "serials"),
        CheckConstraint(
            "(kind = 'issued' AND credits > 0) = (serial_from IS NOT NULL) "
            "AND (serial_from IS NULL) = (serial_to IS NULL)",
            "credits_have_serials",
        ),
        CheckConstraint("kind IN ('issued', 'prior') OR (kind IN ('correction', 'forgone') AND credits = 0)", "kind"),
        APPEND_ONLY,
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    issuance_id: Mapped[int] = mapped_column(ForeignKey("issuances.id"))
    cpa_id: Mapped[int] = mapped_column(ForeignKey("cpas.id"))
    vintage: Mapped[int]
    kind: Mapped[str]
    """issued, prior, correction or forgone."""
    first_month: Mapped[int | None]
    last_month: Mapped[int | None]
    er_t: Mapped[float]
    credits: Mapped[int] = mapped_column(BigInteger)
    deductions: Mapped[Json]
    net_credits: Mapped[int] = mapped_column(BigInteger)
    serial_from: Mapped[int | None] = mapped_column(BigInteger)
    serial_to: Mapped[int | None] = mapped_column(BigInteger)
    deficit_carried: Mapped[int] = mapped_column(BigInteger)
    """On a CPA's last entry of an issuance: the whole tonnes that it must make good before it earns again."""
    reason: Mapped[str | None]
