"""How many CPAs a programme has in each state."""

from typing import get_args

from sqlalchemy import func, select

from poa.access.policy import Caller, Right, find_programme
from poa.programmes.cpas import Status, has_status
from poa.storage.tables.programmes import Cpa
from poa.store import Store


def count_cpas(store: Store, who: Caller, programme_code: str) -> dict[str, int]:
    """An operator's own."""
    statuses = get_args(Status)
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        counts = select(*(func.count().filter(has_status(status)) for status in statuses)).select_from(Cpa)
        row = session.execute(counts.where(Cpa.programme_id == programme.id, who.visible_cpas)).one()
    return dict(zip(statuses, row, strict=True))
