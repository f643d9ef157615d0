"""Adds a link to a programme's chain of issuances: its record in the archive first, and then its rows."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from pydantic import Field
from sqlalchemy import func, insert, select
from sqlalchemy.orm import Session

from poa.access.audit_trail import record
from poa.access.policy import Caller, Right, find_programme
from poa.errors import PoaError
from poa.issuance.records import abandon, note_record
from poa.months import month_text, now, today
from poa.storage.archive import Stored
from poa.storage.archive.base import FORMAT_VERSION, json_bytes, sha256
from poa.storage.paging import Page, Paging, View, page
from poa.storage.tables.base import Json
from poa.storage.tables.issuance import Issuance, LedgerEntry, Settlement
from poa.storage.tables.programmes import Programme
from poa.storage.tables.records import IssuanceRecord
from poa.storage.tables.runs import Run
from poa.store import Store

ATTEMPTS = 5
"""How often a link is drafted anew because the programme moved while its record was written."""


class IssuanceView(View):
    number: int
    run_id: str | None = Field(description="Null for credits that were issued before the programme moved in.")
    credits: int
    net_credits: int
    left_out: dict[str, str] = Field(description="The CPAs that were stale or not verified, each with the cause.")
    record: str
    record_sha256: str
    issued_by: str
    issued_at: datetime
    sealed: bool = Field(
        description="Whether the archive is known to have its seal. If not, the issuance stands, and servers try again."
    )


def view_of(store: Store, issuance: Issuance) -> IssuanceView:
    with store.database.read() as session:
        return _view(store, issuance, _last_known_seal(session, issuance.programme_id))


def _last_known_seal(session: Session, programme_id: int) -> int:
    """No issuance is made before the one that it follows is sealed."""
    last = select(func.max(Issuance.number)).filter_by(programme_id=programme_id)
    sealed = select(func.max(IssuanceRecord.number)).filter_by(programme_id=programme_id, state="sealed")
    return max((session.scalar(last) or 0) - 1, session.scalar(sealed) or 0)


def _view(store: Store, issuance: Issuance, last_seal: int) -> IssuanceView:
    own = {name: getattr(issuance, name) for name in IssuanceView.model_fields if hasattr(Issuance, name)}
    place = {"record": store.archive.url(issuance.record["key"]), "record_sha256": issuance.record["sha256"]}
    return IssuanceView.model_validate(own | place | {"sealed": issuance.number <= last_seal})


def last_issuance(session: Session, programme: Programme) -> Issuance | None:
    return session.scalar(
        select(Issuance).filter_by(programme_id=programme.id).order_by(Issuance.number.desc()).limit(1)
    )


def list_issuances(store: Store, who: Caller, programme_code: str, paging: Paging) -> Page[IssuanceView]:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        chain = select(Issuance).filter_by(programme_id=programme.id).order_by(Issuance.number)
        last_seal = _last_known_seal(session, programme.id)
        return page(session, chain, paging, lambda issuance: _view(store, issuance, last_seal))


@dataclass
class Draft:
    programme: Programme
    previous: Issuance | None
    run: Run | None = None
    left_out: dict[str, str] = field(default_factory=dict)
    approvals: dict[str, Json] = field(default_factory=dict)
    entries: list[Json] = field(default_factory=list)
    settlements: list[Json] = field(default_factory=list)
    codes: dict[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.number = self.previous.number + 1 if self.previous else 1
        self.last_serial = self.previous.last_serial if self.previous else 0

    def settle(self, cpa_id: int, code: str, position: int, first_month: int | None, last_month: int) -> None:
        self.codes[cpa_id] = code
        self.settlements.append(
            {"cpa_id": cpa_id, "position": position, "first_month": first_month, "last_month": last_month}
        )

    def enter(self, cpa_id: int, vintage: int, kind: str, er_t: float, **more: Any) -> Json:
        blank = dict.fromkeys(("first_month", "last_month", "serial_from", "serial_to", "reason"))
        nothing = {"credits": 0, "deductions": {}, "net_credits": 0, "deficit_carried": 0}
        entry = {**blank, **nothing, "cpa_id": cpa_id, "vintage": vintage, "kind": kind, "er_t": er_t, **more}
        self.entries.append(entry)
        return entry

    def serials(self, count: int) -> Json:
        first, self.last_serial = self.last_serial + 1, self.last_serial + count
        return {"serial_from": first, "serial_to": self.last_serial} if count else {}

    def total(self, name: str) -> int:
        return sum(entry[name] for entry in self.entries)

    @contextmanager
    def archived(self, store: Store, who: Caller, keep_until: date) -> Iterator[Stored]:
        """Commit within it. A record that is not committed by its end is abandoned."""
        stored = self.archive(store, who, keep_until)
        try:
            yield stored
        finally:
            with suppress(PoaError):  # every server does it later
                abandon(store, stored["key"])

    def archive(self, store: Store, who: Caller, keep_until: date) -> Stored:
        """The database hears of the record first, so that one left by a crash blocks nothing."""
        data = self._record(who)
        key = f"{self.programme.folder}/issuances/{self.number:06}-{sha256(data)[:16]}.json"
        with store.database.write() as session:
            place = {"key": key, "programme_id": self.programme.id, "number": self.number}
            session.add(IssuanceRecord(**place, at=now(), state="drafted"))
        return store.archive.put(key, data, keep_until)

    def _record(self, who: Caller) -> bytes:
        def readable(row: Json) -> Json:
            months = {name: row[name] and month_text(row[name]) for name in ("first_month", "last_month")}
            return (
                {name: value for name, value in row.items() if name != "cpa_id"}
                | months
                | {"cpa": self.codes[row["cpa_id"]]}
            )

        run = self.run
        return json_bytes(
            {
                "format_version": FORMAT_VERSION,
                "programme": self.programme.code,
                "number": self.number,
                "attempt": secrets.token_hex(8),  # two requests never share a record, which one may abandon
                "drafted_at": now().isoformat(),
                "previous": self.previous and self.previous.record,
                "run": run and run.id,
                "manifest": run and run.manifest,
                "verified_by": run and run.decided_by,
                "verified_at": run and run.decided_at and run.decided_at.isoformat(),
                "verification_note": run and run.decision_note,
                "approvals": self.approvals,
                "issued_by": who.name,
                "issued_on": today().isoformat(),
                "credits": self.total("credits"),
                "net_credits": self.total("net_credits"),
                "left_out": self.left_out,
                "periods": [readable(row) for row in self.settlements],
                "entries": [readable(row) for row in self.entries],
            }
        )

    def is_next(self, session: Session, programme: Programme, stored: Stored) -> bool:
        """Call it under the programme's lock."""
        if session.get_one(IssuanceRecord, stored["key"], with_for_update=True).state != "drafted":
            return False
        last = last_issuance(session, programme)
        return (last.number if last else 0) == self.number - 1 and programme.version == self.programme.version

    def commit(
        self, session: Session, who: Caller, stored: Stored, recovered: tuple[str, datetime] | None = None
    ) -> Issuance:
        """`recovered` is who issued it and when, if this only enters it again."""
        issued_by, issued_at = recovered or (who.name, now())
        totals = {name: self.total(name) for name in ("credits", "net_credits")}
        issuance = Issuance(
            programme_id=self.programme.id,
            number=self.number,
            previous_id=self.previous and self.previous.id,
            run_id=self.run and self.run.id,
            last_serial=self.last_serial,
            left_out=self.left_out,
            record=stored,
            issued_by=issued_by,
            issued_at=issued_at,
            **totals,
        )
        session.add(issuance)
        note_record(session, issuance, "committed")
        session.flush()
        link = {"issuance_id": issuance.id}
        if self.settlements:
            connection = session.connection()  # the ORM would split the batch wherever a value is null
            connection.execute(insert(Settlement), [row | link for row in self.settlements])
            connection.execute(
                insert(LedgerEntry), [row | link | {"programme_id": self.programme.id} for row in self.entries]
            )
        action, subject = ("run.issued", self.run.id) if self.run else ("ledger.opened", str(self.number))
        details = {"number": self.number, "record": stored, **totals}
        record(session, who, self.programme, "ledger.recovered" if recovered else action, subject, details)
        return issuance
