"""Credits by type and vintage: issued, due, and what was estimated for the same CPAs and months."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import polars as pl
from sqlalchemy import BigInteger, and_, cast, func, select
from sqlalchemy.orm import Session

from poa.access.policy import Caller, Right, find_programme
from poa.eligibility.estimates import ESTIMATES
from poa.issuance.chain import last_issuance
from poa.runs.archived.run import ArchivedRun
from poa.storage.tables.issuance import Issuance, LedgerEntry, Settlement
from poa.storage.tables.programmes import Cpa, CpaTypeVersion, Programme
from poa.storage.tables.runs import Run
from poa.store import Store

_KEY = ["cpa", "vintage"]
_ISSUED = pl.Schema({"cpa": pl.String(), "vintage": pl.Int32(), "issued": pl.Int64()})
_DUE = pl.Schema({"cpa": pl.String(), "vintage": pl.Int32(), "due": pl.Int64()})


@dataclass(frozen=True)
class Tally:
    issued: int
    """Before deductions, with what was issued before the programme moved in."""
    due: int
    estimate_t: float | None
    """None if no CPA among these has an estimate."""
    compared: int
    """The credits, issued and due, of the CPAs that have one."""

    @property
    def share_of_estimate(self) -> float | None:
        return self.compared / self.estimate_t if self.estimate_t and self.estimate_t > 0 else None


@dataclass(frozen=True)
class Credits:
    total: Tally
    by_vintage: dict[int, Tally]
    by_type: dict[str, Tally]
    by_both: dict[tuple[str, int], Tally]
    net_issued: int
    due_run: str | None
    """The newest run that awaits verification or issuance. Nothing else counts as due."""
    due_through: str | None


@dataclass(frozen=True)
class _Books:
    """All that the database says, as of one moment."""

    issued: pl.DataFrame
    types: pl.DataFrame
    settled_by: list[tuple[Issuance, Run | None, set[str]]]
    """Each CPA is listed with the issuance that settled it last."""
    net_issued: int


_latest: dict[str, tuple[object, Credits]] = {}
"""One answer for each programme. It holds until another issuance or waiting run, since neither ever changes."""


def credits_of(store: Store, who: Caller, programme_code: str) -> Credits:
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ)
        last, waiting = last_issuance(session, programme), _waiting_run(session, programme)
        place, state = store.archive.url(programme.folder), (last and last.record, waiting and waiting.id)
        if (known := _latest.get(place)) and known[0] == state:
            return known[1]
        books = _books(session, programme)
    credits = _work_out(store, books, waiting)
    _latest[place] = state, credits
    return credits


def _work_out(store: Store, books: _Books, waiting: Run | None) -> Credits:
    due, due_cpas, estimates = _DUE.to_frame(), set(), [ESTIMATES.to_frame()]
    if waiting:
        overtaken = (cpas for issuance, _, cpas in books.settled_by if issuance.issued_at >= waiting.created_at)
        archived = ArchivedRun.of(store.archive, waiting)
        if due_cpas := _settling(archived).difference(*overtaken):
            due = _rows(archived, "due", due_cpas).group_by(_KEY).agg(due=pl.sum("credits"))
            estimates.append(_rows(archived, "estimates", due_cpas))
    # A run's estimates reach back to the start of crediting, so each CPA's latest run has all of its own.
    for _, run, cpas in books.settled_by:
        if run and (own := cpas - due_cpas):
            estimates.append(_rows(ArchivedRun.of(store.archive, run), "estimates", own))
    lines = books.issued
    for more in (due, pl.concat(estimates)):
        lines = lines.join(more, _KEY, how="full", coalesce=True)
    lines = lines.join(books.types, "cpa").with_columns(pl.col("issued", "due").fill_null(0))
    shown = waiting if due_cpas else None
    return Credits(
        total=Tally(**lines.select(**_sums()).row(0, named=True)),
        by_vintage={key[0]: tally for key, tally in _tallies(lines, "vintage").items()},
        by_type={key[0]: tally for key, tally in _tallies(lines, "type").items()},
        by_both=_tallies(lines, "type", "vintage"),
        net_issued=books.net_issued,
        due_run=shown.id if shown else None,
        due_through=shown.request["through"] if shown else None,
    )


def _books(session: Session, programme: Programme) -> _Books:
    issuances = session.scalars(select(Issuance).filter_by(programme_id=programme.id)).all()
    settled = _last_settled(session, programme)
    settled_by = [
        (each, session.get(Run, each.run_id) if each.run_id else None, settled[each.id])
        for each in issuances
        if each.id in settled
    ]
    net_issued = sum(each.net_credits for each in issuances)
    return _Books(_issued(session, programme), _types(session, programme), settled_by, net_issued)


def _issued(session: Session, programme: Programme) -> pl.DataFrame:
    credits = cast(func.sum(LedgerEntry.credits), BigInteger)
    query = select(Cpa.code, LedgerEntry.vintage, credits).join(Cpa).where(Cpa.programme_id == programme.id)
    rows = session.connection().execute(query.group_by(Cpa.key, Cpa.code, LedgerEntry.vintage)).all()
    return pl.DataFrame([tuple(row) for row in rows], _ISSUED, orient="row")


def _types(session: Session, programme: Programme) -> pl.DataFrame:
    versions = session.scalars(select(CpaTypeVersion).filter_by(programme_id=programme.id))
    codes = {version.key: version.definition["code"] for version in versions}
    cpas = session.execute(select(Cpa.code, Cpa.type_key).filter_by(programme_id=programme.id))
    return pl.DataFrame([(cpa, codes[key]) for cpa, key in cpas], {"cpa": pl.String, "type": pl.String}, orient="row")


def _last_settled(session: Session, programme: Programme) -> dict[int, set[str]]:
    latest = select(func.max(Settlement.position)).where(Settlement.cpa_id == Cpa.id).correlate(Cpa).scalar_subquery()
    query = select(Cpa.code, Settlement.issuance_id).select_from(Cpa)
    query = query.join(Settlement, and_(Settlement.cpa_id == Cpa.id, Settlement.position == latest))
    settled = defaultdict(set)
    for code, issuance_id in session.execute(query.where(Cpa.programme_id == programme.id)).all():
        settled[issuance_id].add(code)
    return settled


def _waiting_run(session: Session, programme: Programme) -> Run | None:
    runs = select(Run).filter_by(programme_id=programme.id, kind="issuance")
    return session.scalar(runs.where(Run.status.in_(("computed", "verified"))).order_by(Run.created_at.desc()).limit(1))


def _settling(run: ArchivedRun) -> set[str]:
    return {cpa for table in run.tables("cpas", ["cpa", "status"]) for cpa in table.filter(status="computed")["cpa"]}


def _rows(run: ArchivedRun, name: str, cpas: set[str]) -> pl.DataFrame:
    return pl.concat(run.tables(name)).filter(pl.col("cpa").is_in(list(cpas)))


def _sums() -> dict[str, pl.Expr]:
    estimate = pl.col("estimate_t")
    return {
        "issued": pl.sum("issued"),
        "due": pl.sum("due"),
        "estimate_t": pl.when(estimate.count() > 0).then(estimate.sum()),
        "compared": (pl.col("issued") + pl.col("due")).filter(estimate.is_not_null()).sum(),
    }


def _tallies(lines: pl.DataFrame, *keys: str) -> dict[Any, Tally]:
    rows = lines.group_by(keys).agg(**_sums()).sort(keys).iter_rows()
    return {row[: len(keys)]: Tally(*row[len(keys) :]) for row in rows}
