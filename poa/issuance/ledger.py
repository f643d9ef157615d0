"""Reads the ledger."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal

import polars as pl
from pydantic import Field
from sqlalchemy import Row, Select, func, select
from sqlalchemy.orm import Session

from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.months import month_text
from poa.portfolio.fields import Code
from poa.storage.paging import Page, Paging, View, page_of
from poa.storage.tables.issuance import Issuance, LedgerEntry
from poa.storage.tables.programmes import Cpa
from poa.store import Store

_EXPORT_ROWS = 20_000


class LedgerQuery(Paging):
    cpa: Code | None = None
    vintage: int | None = Field(default=None, ge=1950, le=2300)
    issuance: int | None = Field(default=None, ge=1, le=10**9, description="Its number.")


class LedgerLine(View):
    issuance: int
    run_id: str | None
    issued_at: datetime
    cpa: str
    vintage: int
    kind: Literal["issued", "prior", "correction", "forgone"]
    first_month: str | None
    last_month: str | None
    er_t: float = Field(
        description="Of the new months; or the correction; or what is forgone, which a fall takes back."
    )
    credits: int = Field(description="Before deductions. Only `issued` and `prior` lines have any.")
    deducted: int
    deductions: dict[str, int]
    net_credits: int
    serial_from: int | None
    serial_to: int | None
    deficit_carried: int = Field(description="On a CPA's last line of an issuance: whole tonnes still to make good.")
    reason: str | None


def _entries(session: Session, who: Caller, programme_code: str, query: LedgerQuery) -> Select[*tuple[Any, ...]]:
    programme = find_programme(session, who, programme_code, Right.READ)
    about = (Issuance.number.label("issuance"), Issuance.run_id, Issuance.issued_at, Cpa.code.label("cpa"))
    entries = select(*LedgerEntry.__table__.columns, *about).select_from(LedgerEntry).join(Issuance).join(Cpa)
    cpa_id = query.cpa and find_cpa(session, who, programme, query.cpa).id
    wanted = ((LedgerEntry.cpa_id, cpa_id), (LedgerEntry.vintage, query.vintage), (Issuance.number, query.issuance))
    return entries.where(
        LedgerEntry.programme_id == programme.id, *(column == value for column, value in wanted if value)
    )


def _fields(row: Row[*tuple[Any, ...]]) -> dict[str, Any]:
    fields = row._asdict()
    months = {name: fields[name] and month_text(fields[name]) for name in ("first_month", "last_month")}
    return fields | months | {"deducted": row.credits - row.net_credits}


def list_ledger(store: Store, who: Caller, programme_code: str, query: LedgerQuery) -> Page[LedgerLine]:
    """Oldest first."""
    with store.database.read() as session:
        entries = _entries(session, who, programme_code, query)
        total = session.scalar(select(func.count()).select_from(entries.subquery())) or 0
        rows = session.execute(entries.order_by(LedgerEntry.id).limit(query.limit).offset(query.offset))
        return page_of([LedgerLine.model_validate(_fields(row)) for row in rows], total, query)


def export_ledger(store: Store, who: Caller, programme_code: str, query: LedgerQuery) -> Iterator[pl.DataFrame]:
    """Every line, in parts. Access is checked at once, not when the first part is asked for."""
    with store.database.read() as session:
        entries = _entries(session, who, programme_code, query).order_by(LedgerEntry.id).limit(_EXPORT_ROWS)

    def parts() -> Iterator[pl.DataFrame]:
        after = 0
        while True:
            with store.database.read() as session:
                rows = [_fields(row) for row in session.execute(entries.where(LedgerEntry.id > after))]
            for row in rows:
                row["deductions"] = "; ".join(f"{name} {count}" for name, count in row["deductions"].items())
                row["issued_at"] = row["issued_at"].isoformat(timespec="seconds")
            yield pl.DataFrame({name: [row[name] for row in rows] for name in LedgerLine.model_fields})
            if len(rows) < _EXPORT_ROWS:
                return
            after = rows[-1]["id"]

    return parts()
