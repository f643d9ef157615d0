"""Where each CPA's account stands."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import groupby
from math import fsum

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from cpa_types.rules import CURRENT_RULES
from poa.storage.paging import among
from poa.storage.tables.issuance import Issuance, LedgerEntry, Settlement
from poa.storage.tables.programmes import Cpa
from poa.storage.tables.runs import Run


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


def prior_issuances(session: Session, cpa_ids: Collection[int]) -> dict[int, tuple[int, tuple[tuple[int, float], ...]]]:
    """For the CPAs that have one: its last month, and the tonnes of each vintage."""
    entry, step = LedgerEntry, Settlement
    query = select(entry.cpa_id, step.last_month, entry.vintage, entry.er_t).filter_by(kind="prior")
    query = query.join(step, (step.cpa_id == entry.cpa_id) & (step.issuance_id == entry.issuance_id))
    rows = session.execute(query.where(among(entry.cpa_id, cpa_ids)).order_by(entry.cpa_id, entry.vintage))
    return {
        cpa_id: (last_month, tuple((vintage, er_t) for *_, vintage, er_t in vintages))
        for (cpa_id, last_month), vintages in groupby(rows, lambda row: (row.cpa_id, row.last_month))
    }


def older_rules(session: Session, programme_id: int, settled: Mapping[int, tuple[int, int | None]]) -> dict[int, int]:
    """Of the CPAs with these `positions`, those that were last settled under older rules, with their version."""
    runs = session.execute(select(Issuance.id, Run.summary).join(Run).where(Issuance.programme_id == programme_id))
    older = {id: rules for id, summary in runs if (rules := (summary or {}).get("rules", 1)) < CURRENT_RULES}
    steps = select(Settlement.cpa_id, Settlement.position, Settlement.issuance_id)
    rows = session.execute(steps.where(among(Settlement.issuance_id, older), among(Settlement.cpa_id, settled)))
    return {cpa_id: older[issuance_id] for cpa_id, position, issuance_id in rows if position == settled[cpa_id][0]}
