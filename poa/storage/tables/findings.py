from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from poa.storage.tables.base import APPEND_ONLY, Base, Json


class FindingEvent(Base):
    """What a person said of a finding. The findings that the product makes are worked out anew, and not stored."""

    __tablename__ = "finding_events"
    __table_args__ = (Index(None, "programme_id", "cpa_id"), APPEND_ONLY)

    id: Mapped[str] = mapped_column(primary_key=True)
    programme_id: Mapped[int] = mapped_column(ForeignKey("programmes.id"))
    cpa_id: Mapped[int] = mapped_column(ForeignKey("cpas.id"))
    sequence: Mapped[int]
    """A run takes the acceptances up to its own number."""
    finding: Mapped[str]
    kind: Mapped[str]
    """`accepted`; or, of a verifier's own finding, `raised`, `answered`, `closed` or `left_out`."""
    text: Mapped[str]
    details: Mapped[Json]
    """`evidence` and `files`. An acceptance also has the finding's `basis`, and what it said."""
    run_id: Mapped[str | None] = mapped_column(ForeignKey("runs.id"))
    by: Mapped[str]
    at: Mapped[datetime]
