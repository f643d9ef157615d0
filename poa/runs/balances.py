"""Where each CPA's account stands."""

from collections.abc import Collection

from sqlalchemy import BigInteger, case, cast, func, select
from sqlalchemy.orm import Session

from poa.storage.paging import among
from poa.storage.tables.issuance import LedgerEntry, Settlement
from poa.storage.tables.programmes import Cpa


def positions(session: Session, cpa_ids: Collection[int]) -> dict[int, tuple[int, int | None]]:
    """For the CPAs that have been settled: how often, and through which month."""
    query = select(Settlement.cpa_id, func.max(Settlement.position), func.max(Settlement.last_month))
    rows = session.execute(query.where(among(Settlement.cpa_id, cpa_ids)).group_by(Settlement.cpa_id))
    return {cpa_id: (position, month) for cpa_id, position, month in rows}


def opening_balances(session: Session, cpa_ids: Collection[int]) -> list[tuple[object, ...]]:
    """By CPA and vintage: the ER at which the issued months are locked, the tonnes forgone, and the credits issued."""
    entry = LedgerEntry
    forgone = entry.kind == "forgone"
    query = select(
        Cpa.code,
        entry.vintage,
        func.sum(case((forgone, 0.0), else_=entry.er_t)),
        func.sum(case((forgone, entry.er_t), else_=0.0)),
        cast(func.sum(entry.credits), BigInteger),
    )
    query = query.join(Cpa).where(among(entry.cpa_id, cpa_ids)).group_by(Cpa.code, entry.vintage)
    return [tuple(row) for row in session.execute(query.order_by(Cpa.code, entry.vintage))]
