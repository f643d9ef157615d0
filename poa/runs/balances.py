"""Where each CPA's account stands."""

from collections import defaultdict
from collections.abc import Collection
from math import fsum

from sqlalchemy import func, select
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
    query = select(Cpa.code, entry.vintage, entry.kind, entry.er_t, entry.credits).join(Cpa)
    lines: defaultdict[tuple[str, int], tuple[list[float], list[float], list[int]]] = defaultdict(lambda: ([], [], []))
    for code, vintage, kind, er_t, credits in session.execute(query.where(among(entry.cpa_id, cpa_ids))):
        locked, forgone, issued = lines[code, vintage]
        (forgone if kind == "forgone" else locked).append(er_t)
        issued.append(credits)
    # SQL's SUM rounds after each row, in an order of its own choosing. fsum rounds once, so the order cannot show.
    return [(*key, fsum(ers), fsum(forgone), sum(issued)) for key, (ers, forgone, issued) in sorted(lines.items())]
