"""How long a programme's objects are kept."""

from datetime import date

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from poa.eligibility.standards import rules_of
from poa.months import years_after
from poa.storage.tables.programmes import Cpa, Programme


def keep_until(session: Session, programme: Programme) -> date:
    """Records are kept for two years after the last crediting period, which a renewal may put off as far
    as the programme's end."""
    last = session.scalar(select(func.max(Cpa.crediting_end)).where(Cpa.programme_id == programme.id))
    return years_after(max(rules_of(programme.spec).end, last or date.min), 2)
